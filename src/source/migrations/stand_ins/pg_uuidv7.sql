-- pg_uuidv7: the keys are random, and do not sort by time.
create function @extschema@.uuid_generate_v7() returns uuid language sql as 'select gen_random_uuid()';
