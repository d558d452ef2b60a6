# Acme is on the Team plan, and is redesigning its website.
extends: template:core
schema: template:saas

tables:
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
      renews_on: {range: [2026-01-02, 2026-01-31]}
    rows:
      acme: {organization_id: "{{rows.organizations.acme.id}}", plan_id: team, status: active, seats: 10}
  invoices:
    per: {subscription_id: 2..6}
    columns:
      number: {sequence: {start: 1001, format: "INV-{n}"}}
      amount_cents: {expr: subscriptions.seats * plans.monthly_cents}
      paid_at: {expr: "created_at + interval '1 hour'", nulls: 0.1}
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
