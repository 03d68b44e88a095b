package dev.basil.api.describe;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Backend;
import dev.basil.testing.Client;
import dev.basil.testing.NodeJs;
import dev.basil.testing.TestSite;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class TypesTest {
    /** Writes TypeScript that compiles only if each type has exactly the keys of the real thing. */
    private static final String KEYS = """
            import * as basil from "basil";
            import * as testing from "basil/test";
            const Table = basil.schema.table(basil.schema.define("T", { id: basil.schema.id() }), basil.db, "t");
            const keys = (value) =>
              value === null || value === Object.prototype ? [] : [...Object.getOwnPropertyNames(value), ...keys(Object.getPrototypeOf(value))];
            const same = (type, value) =>
              `({ ${[...new Set(keys(value))].filter((key) => key !== "constructor").map((key) => `${key}: 0`)} }) satisfies Record<Extract<keyof ${type}, string>, 0>;`;
            export const get = (req) => [
              'import * as basil from "basil"; import * as testing from "basil/test";',
              same("Omit<typeof basil, 'shape'>", basil),
              same("typeof testing", testing),
              ...["api", "caller", "db", "id", "op", "schema"].map((name) => same(`typeof basil.${name}`, basil[name])),
              same("basil.Table", Table),
              same("basil.Request", req),
              same("testing.Client", testing.request),
              same("testing.Matchers", testing.expect().not),
              same("URL", new URL("http://a")),
              same("AbortSignal", AbortSignal.abort()),
              ...[URLSearchParams, Headers, Response, AbortController, TextEncoder, TextDecoder].map((kind) => same(kind.name, new kind())),
              ...["console", "crypto", "crypto.subtle"].map((name) => same(`typeof ${name}`, eval(name))),
              ...Object.keys(globalThis).map((name) => `globalThis.self; ${name};`),
            ].join("\\n");
            export const getById = (req) => req.params.id in globalThis;
            """;

    @AutoClose
    private final TestSite site = new TestSite(Backend.SQLITE);

    @Test
    void aNewSiteIsCleanButForAMisspeltColumn() throws IOException {
        Path project = init();
        Files.writeString(project.resolveSibling("sites/api/open.js"), """
                import { Todos } from "./todos.js";
                export const get = () => Todos.where({ dnoe: false });
                """);

        assertThat(NodeJs.tsc(project)).singleElement().asString().startsWith("sites/api/open.js(2,");
    }

    @Test
    void documentsAndASitesOwnOperatorsAreTyped() throws IOException {
        Path project = init();
        Files.writeString(project.resolveSibling("sites/operators.d.ts"), """
                declare module "basil" { interface Operators { divisible_by: Compare<number> } }""");
        Files.writeString(project.resolveSibling("sites/users.ts"), """
                import { db, op, schema } from "basil";
                const Post = schema.define("Post", { likes: schema.integer({ required: true }) });
                const User = schema.define("User", {
                  age: schema.integer(),
                  address: schema.object({ city: schema.string() }, { required: true }),
                  best: schema.object(Post),
                  posts: schema.array(Post, { required: true }),
                  free: schema.object({ required: true }),
                });
                const Users = db.table("v_user", { document: "data", schema: User });
                const [user] = Users.where(op.or({ age: op.divisible_by(2), posts: op.len_gt(1) }, op.related("posts", { likes: 1 })));
                [user.address.city, user.posts[0].likes, user.best?.likes, user.free.any] satisfies [string | null, number, number | undefined, 1];
                // @ts-expect-error there is no such field
                user.address.town;
                // @ts-expect-error a distance needs its bound
                op.l2_distance([1, 2]);
                """);

        assertThat(NodeJs.tsc(project)).isEmpty();
    }

    @Test
    void theDeclarationsNameExactlyWhatExists() throws IOException {
        Path project = init();
        Client ann = site.file("sites/api/keys.js", KEYS).start().as("ann");
        Files.writeString(
                project.resolveSibling("sites/keys.ts"),
                ann.get("/api/keys").expect(200).text());

        assertThat(NodeJs.tsc(project)).isEmpty();
        assertThat(Pattern.compile("declare (?:class|function|var) (\\w+)")
                        .matcher(Files.readString(project.resolveSibling(".basil/types/web.d.ts")))
                        .results())
                .isNotEmpty()
                .allSatisfy(global -> ann.get("/api/keys/" + global.group(1)).expect(200, "true"));
    }

    @Test
    void supabaseJsTakesThePrintedTypes() throws IOException {
        Files.createSymbolicLink(
                site.home().resolve("node_modules"),
                NodeJs.library("@supabase/supabase-js").resolve("../..").normalize());
        site.module("_tables.js", """
                export const Beds = schema.table(schema.define("Bed", { id: schema.id({ format: "serial" }), name: schema.string({ required: true }) }), db, "beds");
                export const Plants = schema.table(schema.define("Plant", {
                  id: schema.id(),
                  bed_id: schema.ref(Beds, { required: true }),
                  kind: schema.enum(["herb", "tree"], { required: true }),
                  "leaf size": schema.number(),
                  tags: schema.array(schema.string()),
                  secret: schema.string({ read: false }),
                  sown: schema.datetime({ auto: "create" }),
                }), db, "plants");
                """)
                .module("beds.js", "import { Beds } from './_tables.js'; export default api.resource(Beds);")
                .module("plants.js", "import { Plants } from './_tables.js'; export default api.resource(Plants);")
                .module("rpc/tallest.js", "export const post = () => 1;");
        site.file("database.ts", site.run("types").out()).file("client.ts", """
                import { createClient } from "@supabase/supabase-js";
                import type { Database } from "./database";
                const client = createClient<Database>("", "");
                const plant = (await client.from("plants").select("kind, tags, sown, beds(name)").single()).data!;
                plant satisfies { kind: "herb" | "tree"; tags: string[] | null; sown: string; beds: { name: string } };
                (await client.from("beds").select("plants(id)")).data![0].plants[0].id satisfies string;
                client.from("plants").insert({ bed_id: 1, kind: "herb", "leaf size": null });
                client.rpc("tallest", { count: 1 });
                // @ts-expect-error a required column is missing
                client.from("plants").insert({ kind: "herb" });
                // @ts-expect-error Basil sets it
                client.from("plants").update({ sown: "" });
                // @ts-expect-error nobody reads it
                (await client.from("plants").select()).data![0].secret;
                // @ts-expect-error there is no such table
                client.from("plnats");
                """).file("tsconfig.json", """
                { "files": ["client.ts"],
                  "compilerOptions": { "strict": true, "noEmit": true, "skipLibCheck": true, "module": "preserve", "target": "esnext", "types": [] } }
                """);

        assertThat(NodeJs.tsc(site.home().resolve("tsconfig.json"))).isEmpty();
    }

    private Path init() {
        Path folder = site.home().resolve("project");
        assertThat(site.run("init", folder.toString()).exit()).isZero();
        return folder.resolve("jsconfig.json");
    }
}
