cases:
  - name: a customer sees her transactions
    as: alice
    select: transactions
    where: {account_id: "{{rows.accounts.alice.id}}"}
    expect: [any_rows]
  - name: another customer does not see them
    as: bob
    select: transactions
    where: {account_id: "{{rows.accounts.alice.id}}"}
    expect: [denied]
  - name: a customer freezes her card
    as: alice
    update: cards
    values: {is_frozen: true}
    where: {id: "{{rows.cards.alice.id}}"}
    returning: is_frozen
    expect:
      - row: {is_frozen: true}
  - name: a customer cannot set her balance
    as: alice
    update: accounts
    values: {balance: 1000000}
    where: {id: "{{rows.accounts.alice.id}}"}
    expect: [denied]
  - name: nobody sends money from another's account
    as: bob
    insert: transfers
    values:
      account_id: "{{rows.accounts.alice.id}}"
      payee_name: Bob Okafor
      payee_iban: GB82WEST12345698765432
      amount: 100
      due_on: 2026-01-02
    expect: [denied]
  - name: every balance is the sum of its transactions
    as: service_role
    sql: >-
      select id from accounts where balance <>
      (select sum(case kind when 'deposit' then amount else -amount end) from transactions where account_id = accounts.id)
    expect: [empty]
