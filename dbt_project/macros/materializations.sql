{# dbt makes a relation under another name and renames it, in five statements, and the graph has
   some 300. One statement is enough for a new relation. The adapter's own way serves the rest. #}
{% materialization view, adapter='duckdb' %}
    {%- if not is_new_and_plain() -%}
        {{ return(dbt.materialization_view_duckdb()) }}
    {%- endif -%}
    {% call statement('main') -%}
        {{ create_view_as(this, sql) }}
    {%- endcall %}
    {{ return(finish_new('view')) }}
{% endmaterialization %}

{% materialization table, adapter='duckdb', supported_languages=['sql', 'python'] %}
    {%- if not is_new_and_plain() -%}
        {{ return(dbt.materialization_table_duckdb()) }}
    {%- endif -%}
    {% call statement('main', language=model.language) -%}
        {{- create_table_as(false, this, compiled_code, model.language) }}
    {%- endcall %}
    {{ return(finish_new('table')) }}
{% endmaterialization %}

{% macro is_new_and_plain() %}
    {%- set extras = [config.get('grants'), config.get('indexes'), pre_hooks, post_hooks] -%}
    {{ return(load_cached_relation(this) is none and not extras | select | list) }}
{% endmacro %}

{% macro finish_new(type) %}
    {%- set relation = this.incorporate(type=type) -%}
    {%- do persist_docs(relation, model) -%}
    {%- do adapter.commit() -%}
    {{ return({'relations': [relation]}) }}
{% endmacro %}
