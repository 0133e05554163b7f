define(`define',)
