-- Clinics. Each is an organisation, whose members see its patients and nobody else's.

create type public.appointment_status as enum ('scheduled', 'completed', 'cancelled', 'no_show');

create table public.practitioners (
  id bigint generated always as identity primary key,
  organization_id uuid not null references public.organizations,
  full_name text not null,
  specialty text not null,
  license_number text not null unique check (license_number ~ '^[A-Z]{2}[0-9]{6}$')
);
create index on public.practitioners (organization_id);

create table public.patients (
  id uuid primary key default gen_random_uuid(),
  organization_id uuid not null references public.organizations,
  record_number text not null unique,
  first_name text not null,
  last_name text not null,
  birth_date date not null check (birth_date >= '1900-01-01'),
  blood_type text check (blood_type in ('A+', 'A-', 'B+', 'B-', 'AB+', 'AB-', 'O+', 'O-')),
  allergies text[] not null default '{}',
  email text,
  phone text
);
create index on public.patients (organization_id);

create table public.appointments (
  id bigint generated always as identity primary key,
  patient_id uuid not null references public.patients on delete cascade,
  practitioner_id bigint not null references public.practitioners,
  starts_at timestamptz not null,
  ends_at timestamptz not null check (ends_at > starts_at),
  reason text not null,
  status public.appointment_status not null default 'scheduled',
  unique (practitioner_id, starts_at)
);
create index on public.appointments (patient_id);

create table public.prescriptions (
  id bigint generated always as identity primary key,
  patient_id uuid not null references public.patients on delete cascade,
  practitioner_id bigint not null references public.practitioners,
  medication text not null,
  instructions text not null,
  refills smallint not null default 0 check (refills between 0 and 5),
  prescribed_on date not null
);
create index on public.prescriptions (patient_id);

alter table public.practitioners enable row level security;
alter table public.patients enable row level security;
alter table public.appointments enable row level security;
alter table public.prescriptions enable row level security;

revoke all on public.practitioners, public.patients, public.appointments, public.prescriptions from anon, authenticated;
grant all on public.practitioners, public.patients, public.appointments, public.prescriptions to service_role;
-- Medical records are never deleted through the API.
grant select, insert, update on public.patients, public.appointments to authenticated;
grant select on public.practitioners, public.prescriptions to authenticated;

create policy "Staff see their clinic's" on public.practitioners for select to authenticated
  using (private.is_member(organization_id));
create policy "Staff keep their clinic's" on public.patients to authenticated using (private.is_member(organization_id));
create policy "Follows the patient" on public.appointments to authenticated
  using (patient_id in (select id from public.patients) and practitioner_id in (select id from public.practitioners));
create policy "Only admins see them" on public.prescriptions for select to authenticated
  using (patient_id in (select id from public.patients where private.is_admin(organization_id)));
