-- A clause's verdict on each record, for one caller; null if the clause fails for them.
create function pg_temp.passes(clause int, login text, role text, claims json, records json) returns boolean[]
language plpgsql as $$
declare
  own_login text := session_user;
  passes boolean[];
begin
  perform set_config('session_authorization', login, true) where login is not null;
  perform set_config('request.jwt.claims', claims::text, true),
    set_config('request.jwt.claim.sub', coalesce(claims ->> 'sub', ''), true),
    set_config('role', role, true);
  execute format('select pg_temp.clause_%s($1)', clause) into passes using records;
  reset role;
  perform set_config('session_authorization', own_login, true) where login is not null;
  return passes;
exception when others then
  return null;
end
$$
