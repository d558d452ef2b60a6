-- pg_jsonschema: the common keywords are enforced. Any other raises, so that no value passes unchecked.
create function @extschema@.jsonb_matches_schema(schema json, instance jsonb) returns boolean
  language plpgsql immutable strict as $$
declare
  rules constant jsonb := schema::jsonb;
  kind constant text := jsonb_typeof(instance);
  string constant text := case kind when 'string' then instance #>> '{}' end;
  number constant numeric := case kind when 'number' then instance::numeric end;
  items constant jsonb := case kind when 'array' then instance end;
  fields constant jsonb := case kind when 'object' then instance end;
  keyword text;
  rule jsonb;
  holds boolean;
begin
  if jsonb_typeof(rules) = 'boolean' then
    return rules::boolean;
  end if;
  for keyword, rule in select * from jsonb_each(rules) loop
    case keyword
      when 'type' then holds := rule ? kind or rule ? 'integer' and coalesce(number = trunc(number), false);
      when 'const' then holds := rule = instance;
      when 'enum' then holds := instance in (select jsonb_array_elements(rule));
      when 'minimum' then holds := number >= rule::numeric;
      when 'maximum' then holds := number <= rule::numeric;
      when 'exclusiveMinimum' then holds := number > rule::numeric;
      when 'exclusiveMaximum' then holds := number < rule::numeric;
      when 'minLength' then holds := length(string) >= rule::numeric;
      when 'maxLength' then holds := length(string) <= rule::numeric;
      when 'pattern' then holds := string ~ (rule #>> '{}');
      when 'minItems' then holds := jsonb_array_length(items) >= rule::numeric;
      when 'maxItems' then holds := jsonb_array_length(items) <= rule::numeric;
      when 'uniqueItems' then
        holds := (select not rule::boolean or count(*) = count(distinct value) from jsonb_array_elements(items));
      when 'items' then
        holds := (select bool_and(@extschema@.jsonb_matches_schema(rule::json, value))
                  from jsonb_array_elements(items));
      when 'minProperties' then holds := fields is null or (select count(*) from jsonb_each(fields)) >= rule::numeric;
      when 'maxProperties' then holds := (select count(*) from jsonb_each(fields)) <= rule::numeric;
      when 'required' then holds := fields ?& array(select jsonb_array_elements_text(rule));
      when 'properties' then
        holds := (select bool_and(@extschema@.jsonb_matches_schema(value::json, fields -> key)) from jsonb_each(rule));
      when 'additionalProperties' then
        holds := (select bool_and(@extschema@.jsonb_matches_schema(rule::json, value)) from jsonb_each(fields)
                  where rules -> 'properties' -> key is null);
      when 'not' then holds := not @extschema@.jsonb_matches_schema(rule::json, instance);
      when 'allOf', 'anyOf', 'oneOf' then
        holds := (select case keyword when 'allOf' then count(*) = jsonb_array_length(rule)
                                      when 'anyOf' then count(*) > 0 else count(*) = 1 end
                  from jsonb_array_elements(rule) where @extschema@.jsonb_matches_schema(value::json, instance));
      when '$schema', '$id', '$comment', 'title', 'description', 'default', 'examples', 'format' then holds := true;
      else raise feature_not_supported using message = format('the pg_jsonschema stand-in cannot check %s', keyword);
    end case;
    if not holds then
      return false;
    end if;
  end loop;
  return true;
end
$$;
create function @extschema@.json_matches_schema(schema json, instance json) returns boolean
  language sql immutable strict as 'select @extschema@.jsonb_matches_schema(schema, instance::jsonb)';
create function @extschema@.jsonschema_is_valid(schema json) returns boolean language sql immutable as 'select true';
