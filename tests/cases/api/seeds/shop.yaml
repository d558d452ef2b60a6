schema: ../shop.yaml
tables:
  Customer:
    traits:
      paying: {tier: {value: pro}}
    rows:
      grace: {name: Grace}
  Order:
    per: {customerId: 2}
