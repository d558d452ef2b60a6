-- pgmq: queues have their tables, and messages are dropped.
create schema if not exists pgmq;

create table pgmq.meta (
  queue_name varchar primary key, is_partitioned boolean default false, is_unlogged boolean default false,
  created_at timestamptz default now()
);
create type pgmq.message_record as (
  msg_id bigint, read_ct integer, enqueued_at timestamptz, vt timestamptz, message jsonb, headers jsonb
);

create function pgmq.create(queue_name text) returns void language plpgsql as $$
begin
  execute format('create table if not exists pgmq.%I of pgmq.message_record', 'q_' || queue_name);
  execute format('create table if not exists pgmq.%I (like pgmq.%I, archived_at timestamptz)',
                 'a_' || queue_name, 'q_' || queue_name);
  insert into pgmq.meta values ($1) on conflict do nothing;
end
$$;
create function pgmq.create_unlogged(queue_name text) returns void language sql as 'select pgmq.create($1)';
create function pgmq.create_non_partitioned(queue_name text) returns void language sql as 'select pgmq.create($1)';
create function pgmq.drop_queue(queue_name text) returns boolean
  language sql as 'delete from pgmq.meta where queue_name = $1; select true';
create function pgmq.list_queues() returns setof pgmq.meta language sql as 'select * from pgmq.meta';
create function pgmq.purge_queue(queue_name text) returns bigint language sql as 'select 0::bigint';

create function pgmq.send(queue_name text, msg jsonb, delay integer default 0) returns setof bigint
  language sql as 'select 1::bigint';
create function pgmq.send_batch(queue_name text, msgs jsonb[], delay integer default 0) returns setof bigint
  language sql as 'select generate_series(1, cardinality(msgs)::bigint)';
create function pgmq.read(queue_name text, vt integer, qty integer, conditional jsonb default '{}')
  returns setof pgmq.message_record language plpgsql as 'begin end';
create function pgmq.pop(queue_name text) returns setof pgmq.message_record language plpgsql as 'begin end';
create function pgmq.delete(queue_name text, msg_id bigint) returns boolean language sql as 'select false';
create function pgmq.archive(queue_name text, msg_id bigint) returns boolean language sql as 'select false';
