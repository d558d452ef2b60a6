# yaml-language-server: $schema=../schemas/seed-file.schema.json
# A small blog. Its snapshot is committed, so `seed generate` needs no database.
generator: 1
schema: ../schemas/blog

users:
  count: 5
  named:
    alice: {email: alice@example.com, user_metadata: {full_name: Alice Moreno}}
    bob: {email: bob@example.com, user_metadata: {full_name: Bob Okafor}}

tables:
  posts:
    per: {author_id: 1..3}
    columns:
      status: {one_of: {published: 4, draft: 1}}
    rows:
      hello: {author_id: "{{users.alice.id}}", title: Hello world, slug: hello-world, status: published}
      plans: {author_id: "{{users.alice.id}}", title: Plans for spring, slug: plans-for-spring, status: draft}
  comments:
    per: {post_id: 0..4}

profiles:
  large: {users: 10_000}
