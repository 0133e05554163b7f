<?xml version="1.0" encoding="UTF-8"?>
{# JUnit has no expected failure, so a failure that the baseline knows of is a skipped test. #}
{% set elements = {"Skipped": "skipped", "Known": "skipped", "Failed": "failure", "Broke": "error"} %}
{% macro number(tests, states) %}{{ tests | selectattr("state", "in", states) | list | length }}{% endmacro %}
{% macro totals(tests) %}tests="{{ tests | length }}" failures="{{ number(tests, ["Failed"]) }}" errors="{{ number(tests, ["Broke"]) }}"{% endmacro %}
{% macro time(tests) %}time="{{ "%.3f" | format(tests | map(attribute="seconds") | sum) }}"{% endmacro %}
<testsuites name="m4check" {{ totals(tests) }} {{ time(tests) }}>
{% for target, own in tests | groupby("target", case_sensitive=true) %}
{% set record = targets | selectattr("name", "eq", target) | first or {} %}
{% for suite, tests in own | groupby("suite", case_sensitive=true) %}
  <testsuite name="{{ target }}.{{ suite }}" {{ totals(tests) }} skipped="{{ number(tests, ["Skipped", "Known"]) }}" {{ time(tests) }}>
    <properties>
      {% for name, value in [["completion", last_line], ["version", record.version], ["sha256", record.sha256], ["suite_version", suite_version], ["platform", platform]] if value %}
      <property name="{{ name }}" value="{{ value }}"/>
      {% endfor %}
    </properties>
    {% for test in tests %}
    {% set element = elements[test.state] %}
    {% if element %}
    <testcase classname="{{ target }}.{{ suite }}" name="{{ test.name }}" time="{{ "%.3f" | format(test.seconds) }}">
      <{{ element }} message="{{ test.message }}">{{ test.details }}</{{ element }}>
    </testcase>
    {% else %}
    <testcase classname="{{ target }}.{{ suite }}" name="{{ test.name }}" time="{{ "%.3f" | format(test.seconds) }}"/>
    {% endif %}
    {% endfor %}
  </testsuite>
{% endfor %}
{% endfor %}
</testsuites>
