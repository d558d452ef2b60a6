# Each balance is what its account's transactions add up to.
extends: template:core
schema: template:fintech

tables:
  accounts:
    per: {user_id: 1..2}
    columns:
      kind: {one_of: {checking: 3, savings: 1}}
      iban: {gen: iban}
      currency: {value: EUR}
      balance: {expr: "sum(case when transactions.kind = 'deposit' then transactions.amount else -transactions.amount end)"}
    rows:
      alice: {user_id: "{{users.alice.id}}", kind: checking}
  cards:
    per: {account_id: 1}
    columns:
      expires_on: {one_of: [2027-03-31, 2027-11-30, 2028-06-30, 2029-01-31, 2029-09-30]}
      is_frozen: {one_of: {false: 9, true: 1}}
    rows:
      alice: {account_id: "{{rows.accounts.alice.id}}", is_frozen: false}
  transactions:
    per: {account_id: 10..20}
    columns:
      counterparty:
        one_of:
          Salary: 5
          Cash machine: 1
          Fernhill Market: 5
          Juniper Coffee: 3
          City Transit: 2
          Oakhaven Pharmacy: 1
          Redfern Books: 1
      kind: {expr: "case counterparty when 'Salary' then 'deposit' when 'Cash machine' then 'withdrawal' else 'card_payment' end"}
      amount:
        expr: >-
          case counterparty when 'Salary' then 2150 + id % 4 * 25 when 'Cash machine' then 20 + id % 5 * 20
          when 'Fernhill Market' then 12 + id * 737 % 9000 / 100.0 else 3 + id * 313 % 1500 / 100.0 end
  transfers:
    per: {account_id: 0..2}
    columns:
      payee_name: {gen: name}
      payee_iban: {gen: iban}
      amount: {one_of: [25, 40, 60, 120, 250, 780]}
      reference: {one_of: [Rent, Shared bills, Birthday gift, Holiday deposit], nulls: 0.2}
      status: {one_of: {scheduled: 5, cancelled: 1}}
      due_on: {range: [2026-01-02, 2026-02-28]}
