cases:
  - name: a member sees his organisation
    as: bob
    select: organizations
    where: {slug: acme}
    expect:
      - row: {name: Acme}
  - name: a stranger does not see an organisation
    as: {role: authenticated, claims: {sub: 00000000-0000-4000-8000-000000000001}}
    select: organizations
    expect: [denied]
  - name: the owner renames her organisation
    as: alice
    update: organizations
    values: {name: Acme Labs}
    where: {slug: acme}
    returning: name
    expect:
      - row: {name: Acme Labs}
  - name: a member cannot rename it
    as: bob
    update: organizations
    values: {name: Bob's}
    where: {slug: acme}
    expect: [denied]
  - name: nobody edits another's profile
    as: bob
    update: profiles
    values: {bio: Changed}
    where: {id: "{{users.alice.id}}"}
    expect: [denied]
  - name: the owner cannot be removed
    as: alice
    delete: memberships
    where: {organization_id: "{{rows.organizations.acme.id}}", role: owner}
    expect: [denied]
