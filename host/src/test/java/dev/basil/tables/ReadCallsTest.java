package dev.basil.tables;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Answer;
import dev.basil.testing.TestSite;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class ReadCallsTest extends TableScripts {
    @Override
    protected void prepare(TestSite site) {
        declare(site, """
    const Teams = table("teams", { id: schema.id({ format: "serial" }), name: schema.string() });
    const Players = table("players", {
      id: schema.id({ format: "serial" }), name: schema.string(), age: schema.integer(),
      fee: schema.decimal({ scale: 2 }), active: schema.boolean(), joined: schema.date(),
      team: schema.ref("teams"), tags: schema.array("string"), extra: schema.object(),
    });
    export const get = api.public((req) => ids(Players.query(req)));
    export const put = api.public((req) => ids(Players.where(req.body)));
    """);
        site.module("seed.js", """
    export const post = api.public(() => {
      db.table("teams").insert([{ name: "Reds" }, { name: "Blues" }, { name: "Ann" }]);
      db.table("players").insert([
        { name: "Ann", age: 30, fee: 0.1, active: true, joined: "2020-05-01", team: 1, tags: ["a", "b"] },
        { name: "bob", age: 9, fee: 0.2, active: false, joined: "2019-12-31", team: 1, extra: { gt: 1 } },
        { name: "Émile", age: 18, fee: 10, active: true, joined: "2021-01-01", team: 2, tags: ["b"] },
        { name: "a,b (c)" },
      ]);
    });
    """);
    }

    @BeforeEach
    void seedOnce() {
        if (run("Players.count()").text().equals("0")) {
            http.post("/api/seed", "{}").expect(204);
        }
    }

    @Test
    void allAndWhereTakeSelectOrderLimitAndOffset() {
        gives("Teams.all()", "[{ id: 1, name: 'Reds' }, { id: 2, name: 'Blues' }, { id: 3, name: 'Ann' }]");
        gives(
                "Players.all({ select: 'who:name,age', order: 'age.asc', limit: 2, offset: 1 })",
                "[{ who: 'Émile', age: 18 }, { who: 'Ann', age: 30 }]");
        gives("Players.where({ team: 1, active: true }, { select: 'name' })", "[{ name: 'Ann' }]");
        gives("Players.where({ age: 99 })", "[]");
    }

    @Test
    void findGivesARowOrNull() {
        gives(
                "[Teams.find(2), Teams.find('2'), Teams.find(9), Teams.find(null)]",
                "[{ id: 2, name: 'Blues' }, { id: 2, name: 'Blues' }, null, null]");
        gives("[Players.findBy({ team: 1 }).id, Players.findBy({ team: 3 })]", "[1, null]");
        run("Teams.find('two')").expect(400);
    }

    @Test
    void countAndExistsTakeACondition() {
        gives(
                "[Players.count(), Players.count({ team: 1 }), Players.exists({ age: 9 }), Players.exists({ age: 8 })]",
                "[4, 2, true, false]");
    }

    @Test
    void aggregatesSkipNullsAndKeepDecimalsExact() {
        gives("[Players.sum('age'), Players.avg('age'), Players.min('age'), Players.max('age')]", "[57, 19, 9, 30]");
        gives(
                "[Players.sum('fee', { team: 1 }), Players.max('fee'), Players.min('joined'), Players.max('name')]",
                "[0.3, 10, '2019-12-31', 'Émile']");
    }

    @Test
    void anAggregateOfNoRowsIsNull() {
        gives(
                "['sum', 'avg', 'min', 'max'].map((call) => Players[call]('age', { team: 3 }))",
                "[null, null, null, null]");
    }

    @Test
    void nullMeansIsNull() {
        selects("{ age: null }", "[4]");
        selects("{ age: op.not(null) }", "[1, 2, 3]");
        selects("{ active: op.is(false) }", "[2]");
        selects("{ age: op.isdistinct(9) }", "[1, 3, 4]");
    }

    @Test
    void operatorsCompareByTheTypeOfTheColumn() {
        selects("{ age: op.eq(18) }", "[3]");
        selects("{ age: op.neq(18) }", "[1, 2]");
        selects("{ age: op.gt(18) }", "[1]");
        selects("{ age: op.gte('18') }", "[1, 3]");
        selects("{ fee: op.lt(2) }", "[1, 2]");
        selects("{ joined: op.lte(new Date('2020-05-01')) }", "[1, 2]");
    }

    @Test
    void anIntegerComparesWithAFraction() {
        selects("{ age: op.gt(Players.avg('age', { team: 1 })) }", "[1]");
    }

    @Test
    void inTakesAListWhichMayBeEmpty() {
        selects("{ name: op.in(['Ann', 'a,b (c)']) }", "[1, 4]");
        selects("{ age: op.in([]) }", "[]");
    }

    @Test
    void likeMindsCaseAndIlikeFoldsUnicode() {
        selects("{ name: op.like('a*') }", "[4]");
        selects("{ name: op.ilike('a*') }", "[1, 4]");
        selects("{ name: op.ilike('éM_LE') }", "[3]");
        selects("{ name: op.match('^[A-Z]') }", "[1]");
        selects("{ name: op.imatch('^B') }", "[2]");
    }

    @Test
    void arraysAreTestedForContainmentAndOverlap() {
        selects("{ tags: op.cs(['a']) }", "[1]");
        selects("{ tags: op.cd(['b', 'c']) }", "[3]");
        selects("{ tags: op.ov(['b', 'z']) }", "[1, 3]");
    }

    @Test
    void conditionsCombine() {
        selects("op.or({ age: 9 }, op.and({ active: true }, op.not({ team: 1 })))", "[2, 3]");
        selects("{ age: op.and(op.gt(9), op.lt(30)) }", "[3]");
        selects("op.or()", "[]");
        selects("op.and()", "[1, 2, 3, 4]");
    }

    @Test
    void existsLooksIntoAnotherTable() {
        gives("ids(Teams.where(op.exists('players', { team: op.outer('id'), age: op.lt(10) })))", "[1]");
        gives("ids(Teams.where(op.not(op.exists('players', { team: op.outer('id') }))))", "[3]");
        gives("ids(Teams.where(op.exists('players', { name: op.outer('name') })))", "[3]");
    }

    @Test
    void outerTellsTwoRowsOfOneTableApart() {
        selects("op.exists('players', { team: op.outer('team'), age: op.gt(op.outer('age')) })", "[2]");
        gives("Players.count({ id: op.gt(op.column('id')) })", "0");
    }

    @Test
    void jsonIsNeverAnOperator() {
        for (String disguised : List.of(
                "{ neq: 'x' }",
                "{ $ne: null }",
                "['neq', 'name', ['value', 'x']]",
                "{ node: ['outer', 'name'] }",
                "{ toNode: 'x' }",
                "'neq.x'",
                "'*'",
                "\"' OR ''='\"")) {
            Answer answer = http.put("/api/run", "{ name: " + disguised + " }");
            assertThat(answer)
                    .matches(given -> given.status() == 400 || given.text().equals("[]"));
        }
        http.put("/api/run", "{ age: { gt: 1 } }").expect(400);
        http.put("/api/run", "{ or: [{ age: 9 }] }").expect(400);
        http.put("/api/run", "{ extra: { gt: 1 } }").expect(200, "[2]");
    }

    @Test
    void undefinedIsAnErrorAndNeverADroppedCondition() {
        for (String call : List.of(
                "where({ age: undefined })",
                "where(undefined)",
                "findBy({ age: undefined })",
                "count(undefined)",
                "exists({ age: op.gt(undefined) })",
                "sum('age', undefined)",
                "where({ age: op.in([9, undefined]) })",
                "where(op.or({ age: 9 }, undefined))",
                "where(op.exists('teams', { id: undefined }))",
                "query(req, { where: undefined })")) {
            throwsError("Players." + call, "undefined");
        }
        throwsError("Players.find(undefined)", "id");
    }

    @Test
    void undefinedInsideAJsonValueIsAnErrorToo() {
        throwsError("Players.where({ extra: op.cs({ gt: undefined }) })", "undefined");
    }

    @Test
    void anUnknownColumnOrOptionIsAnError() {
        throwsError("Players.where({ agee: 9 })", "agee");
        throwsError("Players.sum('agee')", "agee");
        throwsError("Players.all({ limt: 1 })", "unknown option \"limt\"");
        throwsError("Players.query(req, { were: {} })", "were");
    }

    @Test
    void queryTakesSelectAndOrderFromTheUrl() {
        run("?select=who:name,age::text&id=eq.2", "Players.query(req)").expect(200, "[{ who: 'bob', age: '9' }]");
        finds("order=age", "[2, 3, 1, 4]");
        finds("order=age.desc", "[4, 1, 3, 2]");
        finds("order=age.desc.nullslast", "[1, 3, 2, 4]");
        finds("order=team.nullsfirst,fee.desc", "[4, 2, 1, 3]");
    }

    @Test
    void queryTakesFiltersFromTheUrl() {
        finds("age=gt.9&age=lte.18", "[3]");
        finds("age=neq.9", "[1, 3]");
        finds("fee=eq.0.10", "[1]");
        finds("joined=gte.2020-05-01&joined=lt.2021-01-01", "[1]");
        finds("name=like.*o*", "[2]");
        finds("name=ilike.é*", "[3]");
        finds("name=in.(bob,\"a,b (c)\")", "[2, 4]");
        finds("age=in.()", "[]");
        finds("active=is.true", "[1, 3]");
        finds("active=eq.false", "[2]");
        finds("age=not.is.null", "[1, 2, 3]");
    }

    @Test
    void queryTakesLogicFromTheUrl() {
        finds("or=(age.lt.10,and(active.is.true,team.eq.2))", "[2, 3]");
        finds("not.and=(age.gt.10,team.eq.1)", "[2, 3]");
        finds("and=(name.not.like.A*,not.or(age.eq.9,age.is.null))", "[3]");
    }

    @Test
    void theScriptsConditionHoldsWhateverTheUrlSays() {
        run("?or=(team.eq.2,age.eq.9)", "ids(Players.query(req, { where: { team: 1 } }))")
                .expect(200, "[2]");
    }

    @Test
    void aBadQueryIsA400WithoutSql() {
        for (String query : List.of(
                "age=eq.old",
                "age=eq.1.5",
                "age=eq.99999999999999999999",
                "active=eq.maybe",
                "joined=eq.2020-13-01",
                "age=big.1",
                "age=9",
                "agee=eq.1",
                "select=agee",
                "order=agee",
                "order=age.up",
                "or=(age.eq.1",
                "age=in.(1,x)",
                "age=is.7",
                "age=is.true",
                "age=like.1*",
                "name=eq.%00",
                "name=match.(")) {
            assertThat(http.get("/api/run?" + query)
                            .expect(400)
                            .expectAt("/error/code", "'HTTP-400'")
                            .text())
                    .doesNotContain("SELECT", "FROM");
        }
    }

    @Test
    void aClientCannotEmbedATableThatIsNotServed() {
        run("?select=name,teams(name)", "Players.query(req)").expect(400);
        gives(
                "Players.where({ id: 3 }, { select: 'name,teams(name)' })",
                "[{ name: 'Émile', teams: { name: 'Blues' } }]");
    }

    private void selects(String condition, String ids) {
        gives("ids(Players.where(" + condition + "))", ids);
    }

    private void finds(String query, String ids) {
        http.get("/api/run?" + query).expect(200, ids);
    }
}
