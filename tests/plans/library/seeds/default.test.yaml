# Every case passes over SQL and through PostgREST, and gets the same response from both.
cases:
  - {select: books, order: id, expect: [{count: 3}]}
  - {select: books, order: price desc, limit: 1, offset: 1, expect: [{row: {id: 2}}]}
  - {select: books, order: in_print.desc.nullslast, columns: id, expect: [{equals: [{id: 1}, {id: 2}, {id: 3}]}]}
  - {select: books, order: id, limit: 2, count: true, expect: [{status: 206}, {affected: 3}]}
  - {select: books, offset: 9, count: true, expect: [{status: 416}]}
  - {select: books, where: {id: 1}, single: true, expect: [{row: {title: Alps}}, {not: any_rows}]}
  - {select: books, single: true, expect: [{error_code: PGRST116}, {status: 406}]}
  - {select: books, columns: nope, expect: [{error_code: 42703}, {status: 400}]}
  - {select: books, where: {id: x}, expect: [{error_code: 22P02}]}
  - select: books
    columns: 'name:title, price::text, details->pages, size:details->sizes->>1, "Shelf Mark"'
    where: {Shelf Mark: A 1}
    expect: [{row: {name: Alps, price: "4.50", pages: 90, size: "2"}}]

  - name: "filter {{each.id}}"
    each:
      - {id: 1, value: Alps}
      - {id: 2, value: 'Bees, "Wasps" & Co. (2)'}
    select: books
    where: {title: "{{each.value}}"}
    or: [{title: "{{each.value}}"}, {title: {in: ["{{each.value}}"]}}]
    expect: [{row: {id: "{{each.id}}"}}]
  - {select: books, where: {price: {gt: 4.5, lte: 12}}, expect: [{row: {id: 2}}]}
  - {select: books, where: {price: {gte: 12, lt: 30}, id: {neq: 1}}, expect: [{row: {id: 2}}]}
  - {select: books, where: {title: {like: "C*"}}, expect: [{row: {id: 3}}]}
  - {select: books, where: {title: {ilike: "%LP%"}}, expect: [{row: {id: 1}}]}
  - {select: books, where: {in_print: null}, expect: [{row: {id: 3}}]}
  - {select: books, where: {in_print: {is: false}}, expect: [{row: {id: 2}}]}
  - {select: books, where: {translator_id: {not: {is: null}}}, expect: [{row: {id: 1}}]}
  - {select: books, where: {id: {not: {in: [1, 2]}}}, expect: [{row: {id: 3}}]}
  - {select: books, where: {id: {in: []}}, expect: [empty]}
  - {select: books, where: {tags: {contains: [snow]}}, expect: [{row: {id: 1}}]}
  - {select: books, where: {tags: {contained_by: [wild, x]}}, order: id, expect: [{count: 2}]}
  - {select: books, where: {tags: {overlaps: [wild, x]}}, expect: [{row: {id: 2}}]}
  - {select: books, where: {details: {contains: {pages: 300}}}, expect: [{row: {id: 2}}]}
  - {select: books, where: {details->>pages: 90}, expect: [{row: {id: 1}}]}
  - {select: books, or: [{id: 3}, {author_id: 1, price: {lt: 5}}], order: id, expect: [{count: 2}]}

  - {select: books, columns: "id, authors(name)", expect: [{error_code: PGRST201}, {status: 300}]}
  - {select: shelves, columns: "authors(name)", expect: [{error_code: PGRST200}]}
  - select: books
    columns: "by:authors!author_id(name, portraits(url)), translator_id(name), shelves(label), placings(count)"
    where: {id: 1}
    order: shelves.label
    expect:
      - row:
          by: {name: Old, portraits: {url: old.png}}
          translator_id: {name: Young}
          shelves: [{label: low}, {label: top}]
          placings: [{count: 2}]
  - {select: authors, columns: "mentor:mentor_id(name), pupils:authors(name)", order: id, expect: [{contains_rows: [{mentor: null, pupils: [{name: Young}]}]}]}
  - {select: shelves, columns: "label, books(title)", where: {books.id: 3}, order: id, expect: [{count: 2}]}
  - {select: books, columns: "id, shelves!inner(label)", where: {shelves.label: top}, expect: [{row: {id: 1}}]}
  - {select: cheap_books, columns: "title, authors(name)", expect: [{row: {authors: {name: Old}}}]}
  - {as: ann, select: books, columns: "id, loans(id)", order: id, expect: [{contains_rows: [{id: 2, loans: []}]}]}

  - {insert: books, values: {id: 9, author_id: 1, title: New}, expect: [{status: 201}, {affected: 1}, empty]}
  - insert: books
    values: [{id: 8, author_id: 1, title: X, tags: [a], details: {b: 1}}, {id: 9, author_id: 2, title: Y, tags: []}]
    returning: "title, tags, details, added_at, by:authors!author_id(name)"
    expect: [{contains_rows: [{title: Y, details: null, by: {name: Young}, added_at: "2020-01-01T00:00:00Z"}]}]
  - {insert: books, values: {id: 9, author_id: 1, title: Alps}, expect: [{error_code: 23505}, {status: 409}]}
  - {insert: books, values: {id: 9, author_id: 7, title: New}, expect: [{error_code: 23503}, {status: 409}]}
  - {insert: books, values: {id: 9, author_id: 1}, expect: [{error_code: 23502}, {status: 400}]}
  - {insert: books, values: {nope: 1}, expect: [{error_code: PGRST204}]}
  - {upsert: shelves, values: {id: 1, label: high}, returning: "*", expect: [{status: 200}, {row: {label: high}}]}
  - {upsert: shelves, values: [{id: 1, label: a}, {id: 9, label: b}], expect: [{status: 201}, {affected: 2}]}
  - {upsert: authors, values: {id: 9, name: Old}, on_conflict: name, ignore_duplicates: true, expect: [{affected: 0}]}
  - {update: books, values: {price: 1}, where: {price: {gt: 10}}, expect: [{status: 204}, {affected: 2}]}
  - {update: books, values: {price: 1}, where: {price: 30}, returning: id, single: true, expect: [{row: {id: 3}}]}
  - {update: books, values: {price: -1}, where: {id: 1}, expect: [{error_code: 23514}]}
  - {delete: placings, where: {shelf_id: 1}, returning: "*", expect: [{row: {book_id: 1}}]}
  - {delete: placings, where: {shelf_id: 7}, expect: [{status: 204}, {affected: 0}, {not: denied}]}

  - {as: ann, select: loans, expect: [{row: {id: 1}}]}
  - {as: sue, select: loans, order: id, expect: [{count: 2}]}
  - {as: service_role, select: loans, order: id, expect: [{count: 2}]}
  - {as: anon, select: loans, expect: [denied, {status: 200}]}
  - {as: ann, select: loans, where: {id: 2}, single: true, expect: [denied]}
  - {as: ann, update: loans, values: {book_id: 3}, where: {id: 2}, expect: [denied, {status: 204}]}
  - {as: ann, delete: loans, where: {id: 2}, expect: [denied]}
  - {as: ann, insert: loans, values: {id: 9, book_id: 1, reader_id: "{{users.ben.id}}"}, expect: [denied, {status: 403}]}
  - {as: anon, select: accounts, expect: [denied, {status: 401}, {error: permission denied}]}
  - {name: an insert needs no select policy, insert: suggestions, values: {id: 9, title: T}, expect: [{status: 201}]}
  - {name: reading it back does, insert: suggestions, values: {id: 9, title: T}, returning: id, expect: [denied]}
  - {name: and so does an upsert, upsert: suggestions, values: {id: 9, title: T}, ignore_duplicates: true, expect: [denied]}

  - name: a value of fixed length keeps its length
    as: service_role
    insert: suggestions
    values: {id: 9, title: T, language: en, flags: "101"}
    returning: language, flags
    expect: [{row: {language: en, flags: "101"}}]

  - {rpc: add, args: {a: 2}, expect: [{equals: 3}]}
  - {rpc: add, args: {c: 2}, expect: [{error_code: PGRST202}, {status: 404}]}
  - {as: ann, rpc: caller, expect: [{equals: {is_api: true, is_current: true}}]}
  - {rpc: titles, expect: [{count: 3}]}
  - {rpc: priced, args: {least_price: 10}, columns: "id, shelves(id)", where: {id: {gt: 2}}, expect: [{row: {id: 3}}]}
  - {rpc: first_book, expect: [{row: {title: Alps}}]}
  - {rpc: totals, expect: [{contains_rows: [{author: 1, books: 2}]}]}
  - {rpc: echo, args: {a: [1]}, expect: [{equals: {a: [1]}}]}
  - {rpc: nothing, expect: [{status: 204}, empty]}
  - {rpc: my_loans, expect: [denied]}
  - {as: ben, rpc: whoami, expect: [{equals: authenticated ben@example.com}]}
  - name: "the status of {{each}}"
    each: [P0001, P0002, "28000", "40002", "53100", "55000", 0L000, 42P01, "25006", "22012", 23P01, XX000]
    rpc: complain
    args: {code: "{{each}}"}
    expect: [{error: why}, {error_code: "{{each}}"}]
