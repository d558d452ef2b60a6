# Acme is on the Team plan, and is redesigning its website.
extends: template:core
schema: template:saas

tables:
  # Everyone has been a customer for long enough to have six monthly invoices.
  profiles:
    columns:
      created_at: {expr: users.created_at}
  auth.users:
    columns:
      created_at: {range: [2024-06-01, 2024-12-31]}
  organizations:
    columns:
      created_at: {range: [2025-01-01, 2025-06-30]}
  plans:
    count: 3
    rows:
      starter: {id: starter, name: Starter, monthly_cents: 900, max_projects: 5}
      team: {id: team, name: Team, monthly_cents: 1900, max_projects: 50}
      business: {id: business, name: Business, monthly_cents: 3900, max_projects: null}
  subscriptions:
    per: {organization_id: 1}
    columns:
      status: {one_of: {active: 8, trialing: 1, past_due: 1}}
      seats: {one_of: [10, 15, 20, 25]}
      created_at: {expr: organizations.created_at}
      renews_on: {value: 2026-01-05}
    rows:
      acme: {organization_id: "{{rows.organizations.acme.id}}", plan_id: team, status: active, seats: 10}
  invoices:
    per: {subscription_id: 6}
    columns:
      number: {sequence: {start: 1001, format: "INV-{n}"}}
      amount_cents: {expr: "subscriptions.seats * case subscriptions.plan_id when 'starter' then 900 when 'team' then 1900 else 3900 end"}
      created_at: {expr: "timestamptz '2025-07-05 06:00+00' + (id - 1) % 6 * interval '1 month'"}
      paid_at: {expr: "created_at + interval '1 hour'"}
  projects:
    per: {organization_id: 2..4}
    rows:
      website: {organization_id: "{{rows.organizations.acme.id}}", name: Website redesign, archived_at: null}
  tasks:
    per: {project_id: 3..8}
    columns:
      status: {one_of: {todo: 3, in_progress: 2, done: 4}}
      due_on: {range: [2026-01-02, 2026-03-31], nulls: 0.3}
    rows:
      pricing:
        project_id: "{{rows.projects.website.id}}"
        title: Write the pricing page
        status: in_progress
        assignee_id: "{{users.bob.id}}"
  task_comments:
    per: {task_id: 0..3}
    columns:
      body: {gen: message}
