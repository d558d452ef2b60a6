cases:
  - name: a visitor sees the plans
    as: anon
    select: plans
    expect:
      - count: 3
  - name: an owner sees her subscription
    as: alice
    select: subscriptions
    where: {organization_id: "{{rows.organizations.acme.id}}"}
    expect:
      - row: {plan_id: team, seats: 10}
  - name: a member does not see the invoices
    as: bob
    select: invoices
    where: {subscription_id: "{{rows.subscriptions.acme.id}}"}
    expect: [denied]
  - name: a member finishes a task
    as: bob
    update: tasks
    values: {status: done}
    where: {id: "{{rows.tasks.pricing.id}}"}
    returning: status
    expect:
      - row: {status: done}
  - name: a stranger sees no tasks
    as: {role: authenticated, claims: {sub: 00000000-0000-4000-8000-000000000001}}
    select: tasks
    expect: [denied]
  - name: nobody comments under another's name
    as: bob
    insert: task_comments
    values: {task_id: "{{rows.tasks.pricing.id}}", author_id: "{{users.alice.id}}", body: Approved}
    expect: [denied]
