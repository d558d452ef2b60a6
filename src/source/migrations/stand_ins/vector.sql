-- pgvector: a vector is kept as its text. Distances are real; its kinds of index are missing.
do $types$
declare
  kind text;
  element text;
  distance record;
begin
  foreach kind in array array['vector', 'halfvec', 'sparsevec'] loop
    execute format($sql$
      create type %1$s;
      create function %1$s_in(cstring) returns %1$s language internal immutable strict as 'textin';
      create function %1$s_out(%1$s) returns cstring language internal immutable strict as 'textout';
      create type %1$s (
        input = %1$s_in, output = %1$s_out, typmod_in = bittypmodin, typmod_out = bittypmodout, like = text
      );
      create function %2$s.vector_dims(%1$s) returns integer language sql immutable strict
        as $$ select cardinality(string_to_array($1::text, ',')) $$;
      create function %1$s(%1$s, integer, boolean) returns %1$s language plpgsql immutable strict as $$
      begin
        if $2 not in (-1, %2$s.vector_dims($1)) then
          raise data_exception using message = format('expected %%s dimensions, not %%s', $2, %2$s.vector_dims($1));
        end if;
        return $1;
      end $$;
      create cast (%1$s as %1$s) with function %1$s(%1$s, integer, boolean) as implicit
    $sql$, @extschema_text@ || '.' || kind, @extschema_text@);

    foreach element in array array['integer', 'real', 'float8', 'numeric'] loop
      execute format($sql$
        create function %1$s_from_array(%2$s[]) returns %1$s language sql immutable strict
          as $$ select translate($1::text, '{}', '[]')::%1$s $$;
        create cast (%2$s[] as %1$s) with function %1$s_from_array(%2$s[]) as assignment
      $sql$, @extschema_text@ || '.' || kind, element);
    end loop;

    for distance in
      select * from (values
        ('l2_distance', '<->', 'sqrt(sum((a - b) ^ 2))'),
        ('l1_distance', '<+>', 'sum(abs(a - b))'),
        ('cosine_distance', '<=>', '1 - sum(a * b) / nullif(sqrt(sum(a * a) * sum(b * b)), 0)'),
        ('negative_inner_product', '<#>', '-sum(a * b)')
      ) as distances (name, operator, formula)
    loop
      execute format($sql$
        create function %2$s.%3$s(%1$s, %1$s) returns float8 language sql immutable strict as $$
          select %5$s
          from unnest(translate($1::text, '[]', '{}')::float8[],
                      translate($2::text, '[]', '{}')::float8[]) as pair (a, b)
        $$;
        create operator %2$s.%4$s (leftarg = %1$s, rightarg = %1$s, function = %2$s.%3$s)
      $sql$, @extschema_text@ || '.' || kind, @extschema_text@, distance.name, distance.operator, distance.formula);
    end loop;
  end loop;
end
$types$;
