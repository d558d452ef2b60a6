cases:
  - name: a visitor finds a book with its author
    as: anon
    select: books
    columns: title, authors(last_name)
    where: {id: "{{rows.books.orchard.id}}"}
    expect:
      - row: {title: The Salt Orchard, authors: {last_name: Varga}}
  - name: purchases are private
    as: bob
    select: purchases
    where: {id: "{{rows.purchases.orchard.id}}"}
    expect: [denied]
  - name: a reader rates a book when she finishes it
    as: alice
    update: shelved_books
    values: {shelf: finished, rating: 5}
    where: {book_id: "{{rows.books.orchard.id}}"}
    returning: rating
    expect:
      - row: {rating: 5}
  - name: she cannot rate it before
    as: alice
    update: shelved_books
    values: {rating: 5}
    where: {book_id: "{{rows.books.orchard.id}}"}
    expect:
      - error: only_finished_books_are_rated
  - name: nobody clears another's shelves
    as: bob
    delete: shelved_books
    where: {user_id: "{{users.alice.id}}"}
    expect: [denied]
