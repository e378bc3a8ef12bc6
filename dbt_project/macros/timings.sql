{# Writes each model's seconds into the table runs, if this invocation built it. #}
{% macro record_timings(results) %}
    {%- set seconds = {} -%}
    {%- set built = [] -%}
    {%- for result in results -%}
        {%- set kind = result.node.resource_type -%}
        {%- set stage = result.node.name if kind == 'model' else kind ~ 's' -%}
        {%- do seconds.update({stage: (seconds.get(stage, 0) + result.execution_time) | round(2)}) -%}
        {%- if stage == 'runs' and result.status == 'success' -%}
            {%- do built.append(result.node.relation_name) -%}
        {%- endif -%}
    {%- endfor -%}
    {%- for runs in built -%}
        update {{ runs }} set stage_timings = '{{ tojson(seconds) }}'
    {%- endfor -%}
{% endmacro %}
