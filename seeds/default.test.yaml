cases:
  - name: a visitor reads a published post
    as: anon
    select: posts
    where: {slug: hello-world}
    expect:
      - row: {title: Hello world}
  - name: a draft is hidden from other users
    as: bob
    select: posts
    where: {id: "{{rows.posts.plans.id}}"}
    expect: [denied]
  - name: its author sees it
    as: alice
    select: posts
    where: {id: "{{rows.posts.plans.id}}"}
    expect:
      - row: {status: draft}
  - name: nobody comments under another's name
    as: bob
    insert: comments
    values: {post_id: "{{rows.posts.hello.id}}", author_id: "{{users.alice.id}}", body: Well said}
    expect: [denied]
