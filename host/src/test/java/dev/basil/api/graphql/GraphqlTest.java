package dev.basil.api.graphql;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.platform.config.Mode;
import dev.basil.testing.Answer;
import dev.basil.testing.Client;
import dev.basil.testing.NodeJs;
import dev.basil.util.text.Secrets;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class GraphqlTest extends OnBookshop {
    @Test
    void aQueryGivesTheRowsOfItsRestForm() {
        String rows = "[{title: 'Poems', author: {name: 'Bronte'}}, {title: 'Emma', author: {name: 'Austen'}}]";

        gives(
                http,
                "{ books(where: {title: {icontains: 'em'}}, orderBy: [{title: DESC}], limit: 10) { title author { name } } }",
                "{books: " + rows + "}");
        http.get("/api/books?select=title,author:authors(name)&title=icontains.em&order=title.desc&limit=10")
                .expect(200, rows);
    }

    @Test
    void eachRootFieldIsOneStatement() {
        site.stop().start(Mode.DEV);
        http = site.anonymous();

        Answer answer = ask(
                http, "{ authors { books { author { name } } booksAggregate { count } } booksAggregate { count } }");

        assertThat(answer.json().has("errors")).isFalse();
        assertThat(answer.header("Server-Timing")).contains("\"2 statements\"");
    }

    @Test
    void aliasesFragmentsVariablesAndDirectivesShapeTheAnswer() {
        ask(http, """
                query ($least: Int!, $no: Boolean!) {
                  a: authorsById(id: 101) { __typename ...Named long: books(where: {pages: {gte: $least}}) { ... on Books { title: pages } }
                    last: books(orderBy: {title: DESC}, limit: 1) { title id @include(if: $no) } last: books(orderBy: {title: DESC}, limit: 1) { pages } }
                  none: authorsById(id: 9) { name }
                }
                fragment Named on Authors { called: name }""", "{least: 300, no: false}")
                .expect(
                        200,
                        "{data: {a: {__typename: 'Authors', called: 'Austen', long: [{title: 400}], last: [{title: 'Persuasion', pages: 250}]}, none: null}}");
        gives(http, "{ books(offset: 2) { __typename } }", "{books: [{__typename: 'Books'}]}");
    }

    @Test
    void aggregatesCoverRootsAndRelations() {
        gives(
                http,
                "{ booksAggregate(where: {pages: {gt: 100}}) { n: count sum { pages } avg { p: pages } max { title } } }",
                "{booksAggregate: {n: 2, sum: {pages: 650}, avg: {p: 325}, max: {title: 'Persuasion'}}}");
        gives(
                http,
                "{ authors { booksAggregate { count min { pages } } } }",
                "{authors: [{booksAggregate: {count: 2, min: {pages: 250}}}, {booksAggregate: {count: 1, min: {pages: 100}}}]}");
    }

    @Test
    void filtersAndOrdersReachThroughRelations() {
        gives(http, "{ authors(where: {books: {pages: {lt: 200}}}) { name } }", "{authors: [{name: 'Bronte'}]}");
        gives(
                http,
                "{ books(where: {_or: [{id: {in: [2]}}, {_and: [{author: {name: {eq: 'Austen'}}}, {_not: {pages: {gt: 300}}}]}], price: {isNull: true}}) { id } }",
                "{books: [{id: 2}, {id: 3}]}");
        gives(
                http,
                "{ books(orderBy: [{author: {name: DESC}}, {pages: ASC}]) { id } }",
                "{books: [{id: 2}, {id: 3}, {id: 1}]}");
        assertThat(refusal(http, "{ books(orderBy: {pages: ASC, title: ASC}) { id } }"))
                .startsWith("Each item of orderBy takes one field");
        assertThat(refusal(http, "{ books(where: {title: {eq: null}}) { id } }"))
                .startsWith("title is compared with null");
    }

    @Test
    void mutationsWriteRowsWithTheirChildren() {
        Client ann = site.as("ann");

        gives(
                ann,
                "mutation { createAuthors(data: {id: 7, name: 'Eliot', books: [{id: 70, title: 'Romola', tags: ['a'], extra: {k: [1]}}]}) { name books { title tags extra } } }",
                "{createAuthors: {name: 'Eliot', books: [{title: 'Romola', tags: ['a'], extra: {k: [1]}}]}}");
        gives(
                ann,
                "mutation { updateAuthors(id: 7, data: {books: [{id: 70, _delete: true}, {title: 'Silas'}]}) { books { title } } }",
                "{updateAuthors: {books: [{title: 'Silas'}]}}");
        gives(
                ann,
                "mutation { updateAuthors(id: 7, data: {booksMode: replace, books: [{title: 'Adam'}]}) { books { title } } }",
                "{updateAuthors: {books: [{title: 'Adam'}]}}");
        gives(
                ann,
                "mutation { updateManyBooks(where: {author: {name: {eq: 'Eliot'}}}, data: {pages: 5}) { pages } deleteAuthors(id: 7) { name } gone: deleteAuthors(id: 7) { name } }",
                "{updateManyBooks: [{pages: 5}], deleteAuthors: {name: 'Eliot'}, gone: null}");
        gives(
                ann,
                "mutation { createManyBooks(data: [{title: 'x'}, {title: 'y'}]) { title } deleteManyBooks(where: {pages: {isNull: true}}) { title } }",
                "{createManyBooks: [{title: 'x'}, {title: 'y'}], deleteManyBooks: [{title: 'x'}, {title: 'y'}]}");
    }

    @Test
    void aBadMutationStoresNothing() {
        Client ann = site.as("ann");

        ask(ann, "mutation { createAuthors(data: {name: 'Eliot', books: [{pages: 1}]}) { id } }")
                .expectAt("/errors/0/extensions/errors/0/code", "'REQUIRED'");
        for (String where : List.of(
                "{}",
                "{title: {eq: $t}}",
                "{_or: [{id: {eq: 1}}, {title: {eq: $t}}]}",
                "{id: {gt: 0}, author: {name: {eq: $t}}}")) {
            assertThat(refusal(
                            ann,
                            "mutation " + (where.contains("$") ? "($t: String)" : "") + " { deleteManyBooks(where: "
                                    + where + ") { id } }"))
                    .startsWith("The filter has an empty part");
        }
        ann.get("/graphql?query=mutation{deleteBooks(id:1){id}}")
                .expectAt("/errors/0/message", "'A mutation must be sent by POST'");
        assertThat(site.column("SELECT count(*) FROM books UNION ALL SELECT count(*) FROM authors"))
                .containsExactly("4", "2");
    }

    @Test
    void numbersKeepEveryDigit() {
        ask(
                        site.as("ann"),
                        "mutation ($p: Int) { createBooks(data: {id: 9007199254740993, title: 'x', pages: $p, price: 1234567890123456.78}) { id pages price } }",
                        "{p: 9223372036854775807}")
                .expect(
                        200,
                        "{data: {createBooks: {id: 9007199254740993, pages: 9223372036854775807, price: 1234567890123456.78}}}");
        gives(http, "{ booksById(id: 9007199254740993) { title } }", "{booksById: {title: 'x'}}");
        assertThat(refusal(http, "{ books(limit: 9223372036854775808) { id } }"))
                .contains("a whole number of up to 64 bits");
    }

    @Test
    void scopesPoliciesAndFieldRulesHoldOnEveryPath() {
        Client ann = site.as("ann");

        gives(
                ann,
                "{ booksById(id: 4) { id } authors(where: {books: {title: {eq: 'Ember'}}}) { id } }",
                "{booksById: null, authors: []}");
        gives(site.as("ed", "editor"), "{ booksById(id: 4) { author { fee } } }", "{booksById: {author: {fee: 9}}}");
        gives(
                ann,
                "{ books { reviews { remark } } reviewsAggregate { count min { remark } } }",
                "{books: [{reviews: [{remark: 'good'}]}, {reviews: [{remark: null}]}, {reviews: []}], reviewsAggregate: {count: 2, min: {remark: 'good'}}}");
        gives(ann, "{ books(where: {reviews: {remark: {in: ['bad', 'fine']}}}) { id } }", "{books: []}");
        gives(
                ann,
                "mutation { deleteReviews(id: 103) { id } updateBooks(id: 4, data: {pages: 1}) { id } createReviews(data: {id: 9, owner: 'bob'}) { owner } }",
                "{deleteReviews: null, updateBooks: null, createReviews: {owner: 'ann'}}");
        ask(ann, "mutation { updateBooks(id: 1, data: {draft: true}) { id } }")
                .expectAt("/errors/0/extensions/code", "'HTTP-403'");
    }

    @Test
    void whatACallerMayNotReachIsNotInTheirSchema() {
        Client ann = site.as("ann");

        assertThat(List.of(
                        "{ contracts { id } }",
                        "{ authors { contracts { id } } }",
                        "{ authors { fee } }",
                        "{ authorsAggregate { sum { fee } } }",
                        "{ tips { id } }"))
                .allSatisfy(query -> assertThat(refusal(ann, query)).contains("FieldUndefined"));
        assertThat(List.of(
                        "{ authors(where: {fee: {gt: 8}}) { id } }",
                        "{ authors(orderBy: {fee: ASC}) { id } }",
                        "{ authors(where: {contracts: {}}) { id } }",
                        "mutation { createAuthors(data: {name: 'x', fee: 1}) { id } }",
                        "mutation { createAuthors(data: {name: 'x', contracts: []}) { id } }"))
                .allSatisfy(query -> assertThat(refusal(ann, query)).contains("WrongType"));
        assertThat(refusal(http, "mutation { deleteBooks(id: 1) { id } }")).contains("FieldUndefined");
        gives(http, "mutation { createTips(data: {text: 'x'}) }", "{createTips: 1}");
        ask(http.bearing("nonsense"), "{ books { id } }")
                .expect(401)
                .expectAt("/errors/0/extensions/code", "'HTTP-401'");
    }

    @Test
    void introspectionFollowsTheRoleAndItsStoredPermissions() {
        String fields = "{ __type(name: 'Authors') { fields { name } } }";
        Function<Client, List<String>> names =
                client -> ask(client, fields).json().findValuesAsText("name");
        Client intern = site.as("ivy", "intern");

        assertThat(names.apply(site.as("ed", "editor")))
                .containsExactlyInAnyOrder(
                        "id", "name", "fee", "books", "booksAggregate", "contracts", "contractsAggregate");
        assertThat(names.apply(intern)).containsExactly("id", "name", "books", "booksAggregate");
        gives(http, "{ __type(name: 'Contracts') { name } }", "{__type: null}");

        site.as("root", "admin")
                .post(
                        "/api/_admin/permissions",
                        "{table: 'authors', role: 'intern', action: 'read', columns: ['name'], filter: {id: {_eq: 102}}}")
                .expect(201);
        assertThat(names.apply(intern)).containsExactly("name");
        gives(intern, "{ authors { name } }", "{authors: [{name: 'Bronte'}]}");
    }

    @Test
    void aRuleMeansTheSameUnderAFilterThroughARelation() {
        site.as("root", "admin")
                .post(
                        "/api/_admin/permissions",
                        "{table: 'books', role: 'critic', action: 'read', filter: {reviews: {stars: {_cgt: ['$', 'id']}}}}")
                .expect(201);
        Client critic = site.as("cy", "critic");

        gives(
                critic,
                "{ books { id } authors(where: {books: {pages: {gt: 0}}}) { id } }",
                "{books: [{id: 1}, {id: 3}], authors: [{id: 101}]}");
    }

    @Test
    void persistedQueriesAreNamedByFileOrByHash() {
        String query = "{ booksById(id: 2) { title } }";
        String hash = "extensions: {persistedQuery: {version: 1, sha256Hash: '" + Secrets.digest(query) + "'}}";

        http.get("/graphql?id=first").expect(200, "{data: {booksById: {title: 'Emma'}}}");
        http.post("/graphql", "{" + hash + "}").expectAt("/errors/0/message", "'PersistedQueryNotFound'");
        http.post("/graphql", "{query: '{ __typename }', " + hash + "}").expect(400);
        http.post("/graphql", "{query: '" + query + "', " + hash + "}").expect(200);
        http.post("/graphql", "{" + hash + "}").expect(200, "{data: {booksById: {title: 'Poems'}}}");
    }

    @Test
    void depthAndCostAreBounded() {
        String typenames =
                IntStream.range(0, 250).mapToObj(i -> "t" + i + ": __typename").collect(Collectors.joining(" "));

        assertThat(refusal(http, "{ books { author { books { author { books { id } } } } } }"))
                .isEqualTo("The query is nested more than 4 deep (graphql.depth)");
        assertThat(List.of(
                        "{ authors(limit: 100) { books(limit: 500) { id } } }",
                        "{ books(limit: 100) { " + typenames + " } }"))
                .allSatisfy(query -> assertThat(refusal(http, query))
                        .isEqualTo("The operation asks for more than 20000 values (graphql.cost)"));
    }

    @Test
    void aCachedResourceIsReadOnceUntilItIsWritten() {
        gives(http, "{ news { text } }", "{news: []}");
        site.sql("INSERT INTO news (id, text) VALUES (8, 'past Basil')");
        gives(http, "{ news { text } }", "{news: []}");
        gives(http, "mutation { createNews(data: {id: 9, text: 'new'}) { id } }", "{createNews: {id: 9}}");
        gives(http, "{ news { text } }", "{news: [{text: 'past Basil'}, {text: 'new'}]}");
    }

    @Test
    void oddNamesBecomeLegalOnes() {
        gives(
                site.as("odd"),
                "{ _2_odd(where: {_and_: {eq: 'c'}}) { __typename full_name _x _and_ } }",
                "{_2_odd: [{__typename: '_2Odd', full_name: 'a', _x: 'b', _and_: 'c'}]}");
        gives(
                http,
                "mutation { createQuery_(data: {type: 't'}) { __typename type } }",
                "{createQuery_: {__typename: 'Query_', type: 't'}}");
    }

    @Test
    void eachRootFieldCountsAgainstItsResourcesRateLimit() {
        Client eager = site.as("eager");
        eager.get("/api/2-odd").expect(200);

        ask(eager, "{ a: _2_odd { id } b: _2_odd { id } }")
                .expectAt("/data", "{a: [{id: 1}], b: null}")
                .expectAt("/errors/0/extensions/code", "'HTTP-429'");
    }

    @Test
    void aBadRequestIsRefusedInGraphqlsShape() {
        http.post("/graphql", "{}")
                .expect(400)
                .expectAt("/errors/0/message", "'Send a query, or the id of a persisted one'");
        http.post("/graphql", "[{query: '{ __typename }'}]").expect(400);
        http.post("/graphql", "{query: '{ __typename }', variables: 1}").expect(400);
        http.send("POST", "/graphql", "text/plain", "{ __typename }".getBytes(StandardCharsets.UTF_8))
                .expect(415);
        assertThat(refusal(http, "{ books {")).startsWith("Invalid syntax");
    }

    @Test
    void aClientFromNpmReadsTheSchemaAndGetsItsAnswers() throws IOException {
        Files.createSymbolicLink(
                site.home().resolve("node_modules"),
                NodeJs.library("graphql-request").getParent());
        site.file("client.mjs", """
                import { buildClientSchema, getIntrospectionQuery, parse, validate, validateSchema } from "graphql";
                import { GraphQLClient } from "graphql-request";
                const client = new GraphQLClient(process.argv[2], { headers: { authorization: process.argv[3] } });
                const schema = buildClientSchema(await client.request(getIntrospectionQuery()));
                const add = "mutation Add($data: AuthorsInput!) { createAuthors(data: $data) { name books { title } } }";
                console.log(validateSchema(schema).length, validate(schema, parse(add)).length);
                console.log(JSON.stringify(await client.request(add, { data: { name: "Eliot", books: [{ title: "Romola" }] } })));
                await client.request(add, { data: {} }).catch((error) => console.log(error.response.errors[0].extensions.errors[0].code));""");

        assertThat(NodeJs.run(
                                site.home(),
                                "client.mjs",
                                site.url() + "/graphql",
                                site.as("ann").headers().get("Authorization"))
                        .lines())
                .containsExactly(
                        "0 0",
                        "{\"createAuthors\":{\"name\":\"Eliot\",\"books\":[{\"title\":\"Romola\"}]}}",
                        "REQUIRED");
    }
}
