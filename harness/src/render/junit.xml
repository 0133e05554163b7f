<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="m4check" tests="{{ totals.tests }}" failures="{{ totals.failures }}" errors="{{ totals.errors }}" time="{{ totals.time }}">
{% for suite in suites %}
  <testsuite name="{{ suite.name }}" tests="{{ suite.totals.tests }}" failures="{{ suite.totals.failures }}" errors="{{ suite.totals.errors }}" skipped="{{ suite.totals.skipped }}" time="{{ suite.totals.time }}">
    <properties>
      {% for name, value in [["completion", completion], ["version", suite.version], ["sha256", suite.sha256], ["suite_version", suite_version], ["platform", platform]] if value %}
      <property name="{{ name }}" value="{{ value }}"/>
      {% endfor %}
    </properties>
    {% for test in suite.tests %}
    {% if test.element %}
    <testcase classname="{{ suite.name }}" name="{{ test.name }}" time="{{ test.time }}">
      <{{ test.element }} message="{{ test.message }}">{{ test.details }}</{{ test.element }}>
    </testcase>
    {% else %}
    <testcase classname="{{ suite.name }}" name="{{ test.name }}" time="{{ test.time }}"/>
    {% endif %}
    {% endfor %}
  </testsuite>
{% endfor %}
</testsuites>
