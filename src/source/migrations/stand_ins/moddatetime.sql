-- A trigger that sets the column named by its argument to the time of the transaction.
create function @extschema@.moddatetime() returns trigger language plpgsql as $$
begin
  return jsonb_populate_record(new, jsonb_build_object(tg_argv[0], now()));
end
$$;
