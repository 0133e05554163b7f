$#include
