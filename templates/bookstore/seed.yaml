# Alice has bought The Salt Orchard, and is reading it.
extends: template:core
schema: template:bookstore

tables:
  publishers:
    count: 5
    columns:
      name: {pattern: "(Alder|Harbor|Kestrel|Lantern|Marigold|Thornbury) (Books|Press|House)"}
  authors:
    count: 15
    columns:
      born_on: {range: [1940-01-01, 1985-12-31], nulls: 0.1}
    rows:
      ines: {first_name: Inés, last_name: Varga}
  books:
    per: {author_id: 1..5}
    columns:
      title: {gen: work, unique: true}
      genre: {one_of: {Literary fiction: 4, Mystery: 3, Science fiction: 2, Fantasy: 2, Romance: 2}}
      synopsis: {gen: synopsis}
      format: {one_of: {paperback: 6, hardcover: 2, ebook: 3, audiobook: 1}}
      pages: {normal: {mean: 340, deviation: 90}, range: [120, 900]}
      price: {expr: "case format when 'hardcover' then 27.00 when 'audiobook' then 19.99 when 'ebook' then 8.99 else 14.99 end"}
      published_on: {range: [2008-01-01, 2023-12-31]}
    rows:
      orchard: {title: The Salt Orchard, author_id: "{{rows.authors.ines.id}}", format: paperback}
  purchases:
    count: 60
    unique: [user_id, book_id]
    columns:
      price_paid: {expr: books.price}
    rows:
      orchard: {user_id: "{{users.alice.id}}", book_id: "{{rows.books.orchard.id}}"}
  shelved_books:
    per: {user_id: 2..7}
    columns:
      shelf: {one_of: {finished: 5, want_to_read: 4, reading: 1}}
      rating: {one_of: {5: 3, 4: 4, 3: 2, 2: 1}}
    rows:
      orchard: {user_id: "{{users.alice.id}}", book_id: "{{rows.books.orchard.id}}", shelf: reading, rating: null}
