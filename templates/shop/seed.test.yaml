cases:
  - name: a visitor sees a product
    as: anon
    select: products
    where: {id: "{{rows.products.mug.id}}"}
    expect:
      - row: {name: Everyday Ceramic Mug, price: 14.5}
  - name: a product that is not published is hidden
    as: anon
    select: products
    where: {id: "{{rows.products.teapot.id}}"}
    expect: [denied]
  - name: a customer sees what she ordered
    as: alice
    select: order_items
    where: {order_id: "{{rows.orders.mugs.id}}"}
    expect:
      - contains_rows: [{quantity: 2, unit_price: 14.5}]
  - name: another customer does not see the order
    as: bob
    select: orders
    where: {id: "{{rows.orders.mugs.id}}"}
    expect: [denied]
  - name: a customer cannot change a total
    as: alice
    update: orders
    values: {total: 0}
    where: {id: "{{rows.orders.mugs.id}}"}
    expect: [denied]
  - name: every total is the sum of its items
    as: service_role
    sql: select id from orders where total <> (select sum(quantity * unit_price) from order_items where order_id = id)
    expect: [empty]
