# Alice owns Acme, and Bob works there.
generator: 1
schema: template:core

users:
  count: 12
  named:
    alice: {email: alice@example.com, user_metadata: {full_name: Alice Moreno}}
    bob: {email: bob@example.com, user_metadata: {full_name: Bob Okafor}}

tables:
  profiles:
    rows:
      alice: {id: "{{users.alice.id}}", full_name: Alice Moreno, username: alice, avatar_url: null}
      bob: {id: "{{users.bob.id}}", full_name: Bob Okafor, username: bob, avatar_url: null}
  organizations:
    count: 4
    rows:
      acme: {name: Acme, slug: acme, website: "https://acme.example.com/", created_by: "{{users.alice.id}}"}
  memberships:
    count: 16
    columns:
      role: {one_of: {member: 4, admin: 1}}
    rows:
      bob: {organization_id: "{{rows.organizations.acme.id}}", user_id: "{{users.bob.id}}", role: member}
