# Alice's first order has two mugs in it. The teapot is no longer on sale.
extends: template:core
schema: template:shop

tables:
  categories:
    count: 4
    columns:
      slug: {expr: lower(name)}
    rows:
      kitchen: {name: Kitchen}
      bags: {name: Bags}
      furniture: {name: Furniture}
      electronics: {name: Electronics}
  products:
    count: 30
    columns:
      name:
        pattern: >-
          (Classic|Compact|Everyday|Heritage|Nordic|Studio)
          ((Ceramic|Glass) (Bowl|Jug|Vase)|(Canvas|Leather) (Backpack|Tote)|(Oak|Walnut) (Desk|Shelf|Stool)|Wireless
          (Keyboard|Speaker))
        unique: true
      category_id:
        expr: >-
          case when name ~ 'Ceramic|Glass' then 1 when name ~ 'Canvas|Leather' then 2
          when name ~ 'Oak|Walnut' then 3 else 4 end
      description: {expr: "'The ' || name || ' is made to last, and ships in two days.'"}
      price: {one_of: [19.00, 24.50, 29.00, 39.00, 49.90, 64.00, 79.00, 119.00]}
      stock: {range: [0, 120]}
    rows:
      mug: {name: Everyday Ceramic Mug, price: 14.50, is_published: true}
      teapot: {name: Nordic Glass Teapot, price: 42.00, is_published: false}
  addresses:
    per: {user_id: 1..2}
    rows:
      alice: {user_id: "{{users.alice.id}}"}
  orders:
    count: 40
    columns:
      number: {sequence: {start: 1001, format: "ORD-{n}"}}
      status: {one_of: {delivered: 12, shipped: 3, paid: 2, pending: 2, cancelled: 1}}
      shipped_at: {expr: "case when status in ('shipped', 'delivered') then created_at + interval '26 hours' end"}
      total: {expr: sum(order_items.quantity * order_items.unit_price)}
    rows:
      mugs: {user_id: "{{users.alice.id}}", address_id: "{{rows.addresses.alice.id}}", status: delivered}
  order_items:
    per: {order_id: 1..4}
    columns:
      quantity: {one_of: {1: 7, 2: 2, 3: 1}}
      unit_price: {expr: products.price}
    rows:
      mugs: {order_id: "{{rows.orders.mugs.id}}", product_id: "{{rows.products.mug.id}}", quantity: 2}
  reviews:
    count: 45
    columns:
      rating: {one_of: {5: 10, 4: 6, 3: 2}}
      body: {gen: review, nulls: 0.2}
