schema: ../supabase/migrations
count: 2
users:
  count: 3
  named:
    ann: {email: ann@example.com}
    ben: {email: ben@example.com}
    sue: {email: sue@example.com, app_metadata: {role: staff}}
tables:
  authors:
    rows:
      old: {id: 1, name: Old, mentor_id: null}
      young: {id: 2, name: Young, mentor_id: 1}
  portraits:
    count: 1
    rows:
      old: {author_id: 1, url: old.png}
  books:
    count: 3
    rows:
      a: {id: 1, author_id: 1, translator_id: 2, title: Alps, price: 4.5, in_print: true, tags: [map, snow], details: {pages: 90, sizes: [1, 2]}, Shelf Mark: A 1}
      b: {id: 2, author_id: 1, translator_id: null, title: 'Bees, "Wasps" & Co. (2)', price: 12, in_print: false, tags: [wild], details: {pages: 300}, Shelf Mark: B}
      c: {id: 3, author_id: 2, translator_id: null, title: Caves, price: 30, in_print: null, tags: [], details: null, Shelf Mark: C}
  shelves:
    rows:
      top: {id: 1, label: top}
      low: {id: 2, label: low}
  placings:
    rows:
      one: {book_id: 1, shelf_id: 1}
      two: {book_id: 1, shelf_id: 2}
  loans:
    rows:
      anns: {id: 1, reader_id: "{{users.ann.id}}", book_id: 1}
      bens: {id: 2, reader_id: "{{users.ben.id}}", book_id: 2}
