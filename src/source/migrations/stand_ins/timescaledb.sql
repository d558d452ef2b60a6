-- TimescaleDB: a hypertable takes the same rows as the plain table that it is made from.
create function @extschema@.create_hypertable(
  relation regclass, time_column_name name, partitioning_column name default null,
  number_partitions integer default null, chunk_time_interval text default null,
  create_default_indexes boolean default true,
  if_not_exists boolean default false, migrate_data boolean default false
) returns void language sql as '';
create function @extschema@.create_hypertable(
  relation regclass, time_column_name name, chunk_time_interval interval, create_default_indexes boolean default true,
  if_not_exists boolean default false, migrate_data boolean default false
) returns void language sql as '';
create function @extschema@.by_range(column_name name, partition_interval interval default null) returns name
  language sql as 'select column_name';
create function @extschema@.time_bucket(bucket_width interval, ts timestamptz) returns timestamptz
  language sql immutable as $$
  select to_timestamp(floor(extract(epoch from ts) / seconds) * seconds)
  from extract(epoch from bucket_width) as seconds
$$;
