// @ts-check
// Has zod parse the records that seed makes of the schemas that zod exports. The arguments are the paths of seed and zod.

import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";

const [seed, zod] = process.argv.slice(2);
const z = createRequire(import.meta.url)(zod);
const COUNT = 40;

const tree = z.strictObject({
  name: z.string(),
  get children() {
    return z.array(tree);
  },
});

const models = {
  numbers: z.strictObject({
    count: z.int().min(1),
    small: z.int32(),
    unsigned: z.uint32(),
    single: z.float32(),
    double: z.float64(),
    price: z.number().positive().multipleOf(0.01),
    share: z.number().gt(0).lt(1),
  }),
  times: z.strictObject({
    at: z.iso.datetime(),
    zoned: z.iso.datetime({ offset: true }),
    local: z.iso.datetime({ local: true }),
    exact: z.iso.datetime({ precision: 3 }),
    day: z.iso.date(),
    time: z.iso.time(),
    span: z.iso.duration(),
  }),
  addresses: z.strictObject({
    email: z.email(),
    url: z.url(),
    site: z.httpUrl(),
    host: z.hostname(),
    phone: z.e164(),
    ips: z.tuple([z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6(), z.mac()]),
  }),
  texts: z.strictObject({
    id: z.uuid(),
    v7: z.uuidv7(),
    ids: z.tuple([z.guid(), z.uuidv4(), z.cuid(), z.cuid2(), z.ulid(), z.nanoid(), z.ksuid(), z.xid()]),
    encoded: z.tuple([z.base64(), z.base64url(), z.hex(), z.hash("sha256")]),
    token: z.jwt(),
    emoji: z.emoji(),
    name: z.string().min(2).max(30),
    code: z.string().length(4).uppercase(),
    framed: z.string().startsWith("ab").endsWith("z").includes("-").min(6),
    width: z.templateLiteral([z.int(), z.enum(["px", "em"])]),
  }),
  shapes: z.strictObject({
    role: z.enum(["admin", "guest"]).nullable(),
    note: z.string().optional(),
    pair: z.tuple([z.string(), z.number()]),
    row: z.tuple([z.string()], z.boolean()),
    scores: z.array(z.int()).min(1).max(4),
    flags: z.record(z.string(), z.boolean()),
    byRole: z.record(z.enum(["admin", "guest"]), z.int()),
    label: z.union([z.number(), z.string()]),
    pet: z.discriminatedUnion("kind", [
      z.strictObject({ kind: z.literal("cat"), lives: z.int().min(1).max(9) }),
      z.strictObject({ kind: z.literal("dog") }),
    ]),
    both: z.intersection(z.looseObject({ a: z.int() }), z.looseObject({ b: z.string() })),
    anything: z.json(),
    tree,
  }),
};

/**
 * @param {string} name
 * @param {string} mode
 * @returns {unknown[]}
 */
function generate(name, mode) {
  const flags = ["--schema", `${name}.json`, "--table", name, "--mode", mode, "--count", `${COUNT}`, "--strict"];
  const records = JSON.parse(execFileSync(seed, ["generate", "--quiet", ...flags], { encoding: "utf8" }));
  if (records.length !== COUNT) throw new Error(`${name} has ${records.length} ${mode} records`);
  return records;
}

let misjudged = 0;
for (const [name, model] of Object.entries(models)) {
  for (const target of ["draft-2020-12", "draft-7"]) {
    writeFileSync(`${name}.json`, JSON.stringify(z.toJSONSchema(model, { target })));
    for (const mode of ["valid", "boundary", "invalid"]) {
      for (const record of generate(name, mode)) {
        const { success, error } = model.safeParse(record, { reportInput: true });
        if (success !== (mode === "invalid")) continue;
        misjudged += 1;
        console.log(mode, name, JSON.stringify(error?.issues ?? record));
      }
    }
  }
}
console.log(`${misjudged} misjudged`);
process.exitCode = misjudged ? 1 : 0;
