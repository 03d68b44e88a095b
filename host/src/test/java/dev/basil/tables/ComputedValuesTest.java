package dev.basil.tables;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.TestSite;
import dev.basil.testing.Together;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ComputedValuesTest extends TableScripts {
    @Override
    protected void prepare(TestSite site) {
        declare(site, """
        const Stats = table("stats", {
          id: schema.id(),
          day: schema.date({ unique: true }),
          views: schema.integer({ default: 0, max: 1000 }),
          money: schema.decimal(),
          ratio: schema.number(),
          seen: schema.datetime(),
          name: schema.string(),
          meta: schema.object(),
        });
        const Offer = schema.define("Offer", { id: schema.id(), made: schema.datetime(), ends: schema.datetime(), read: schema.datetime() });
        const Offers = schema.table(Offer, db, "offers", {
          policy: { set: { made: op.now() }, create: true, update: true, read: { ends: op.gt(op.now()) } },
          hooks: { beforeWrite(row, { action }) { if (action === "update") row.read = op.now(); } },
        });
        const isNow = (time) => Math.abs(new Date(time) - Date.now()) < 60_000;
        """);
    }

    @BeforeEach
    void oneRow() {
        site.sql("DELETE FROM stats; DELETE FROM offers; INSERT INTO stats (id, views) VALUES ('a', 0)");
    }

    @Test
    void noAdditionIsLostBetweenClients() {
        List<String> scripts = List.of(
                "Stats.update('a', { views: op.add(1) })",
                "Stats.updateWhere({ id: 'a' }, { views: op.add(1) })",
                "Stats.upsert({ id: 'a', views: op.add(1) })");
        Together.run(8, 120, i -> run(scripts.get(i % 3)).expect(200));
        gives("Stats.find('a').views", "120");
    }

    @Test
    void aBoundHoldsBetweenClients() {
        List<Integer> statuses = Together.run(
                8,
                24,
                i -> run(i % 2 == 0
                                ? "Stats.update('a', { views: op.add(100) })"
                                : "Stats.updateWhere({ id: 'a' }, { views: op.add(100) })")
                        .status());
        assertThat(statuses)
                .containsOnly(200, 400)
                .filteredOn(status -> status == 200)
                .hasSize(10);
        gives("Stats.find('a').views", "1000");
    }

    @ParameterizedTest
    @ValueSource(strings = {"Stats.update('a', changes)", "Stats.updateWhere({ id: 'a' }, changes)"})
    void decimalsAddExactlyAndNullCountsAsZero(String call) {
        String add = "const add = (changes) => " + call + "; ";
        gives(
                add
                        + "[0.1, 0.2].forEach((n) => add({ money: op.add(n), ratio: op.add(n) })); [Stats.count({ money: 0.3 }), Stats.find('a').ratio]",
                "[1, 0.30000000000000004]");
        gives(
                add
                        + "add({ money: op.add('12345678901234567890.01') }); add({ money: op.add(1) }); [String(Stats.find('a').money)]",
                "['12345678901234567891.31']");
        run(add + "add({ name: op.add(1) })").expectErrorWith(400, "name does not hold a number");
        run(add + "add({ views: op.now() })").expectFaults(400, "views TYPE");
        run(add + "add({ meta: { n: op.add(1) } })").expectErrorWith(400, "op.add cannot be used");
        gives(
                add
                        + "add({ seen: op.now(), meta: { at: [op.now()] } }); [Stats.find('a').seen, Stats.find('a').meta.at[0]].map(isNow)",
                "[true, true]");
    }

    @Test
    void anUpsertCountsByDay() {
        gives(
                "[2, 3].map((n) => Stats.upsert({ day: op.now(), views: op.add(n) }, { onConflict: 'day' }).views)",
                "[2, 5]");
        gives("Stats.count({ day: op.lte(op.now()) })", "1");
    }

    @Test
    void misuseIsExplained() {
        run("op.add('1; DROP')").expectErrorWith(400, "op.add needs a number");
        throwsError("op.add(undefined)", "op.add needs a number, not undefined");
        throwsError("op.add(NaN)", "op.add needs a number");
        throwsError("Stats.where({ views: op.add(1) })", "op.add belongs in the values of a write");
        throwsError("Stats.where({ name: op.now() })", "op.now() can only be compared with a date or a datetime");
        throwsError("db.query`SELECT ${op.now()}`", "cannot be op.now()");
    }

    @Test
    void dataCannotPassForAComputedValue() {
        run("Stats.update('a', JSON.parse(JSON.stringify({ views: op.add(1) })))")
                .expectFaults(400, "views FORMAT");
    }

    @Test
    void theTimeServesInPoliciesAndHooks() {
        run("Offers.insert([-1, 1].map((hours) => ({ id: `in ${hours}`, made: '2001-01-01T00:00:00Z', ends: new Date(Date.now() + hours * 3600_000) })))")
                .expect(200);
        gives("Offers.all().map((offer) => [offer.id, isNow(offer.made), offer.read])", "[['in 1', true, null]]");
        gives("isNow(Offers.update('in 1', { ends: '2999-01-01T00:00:00Z' }).read)", "true");
    }
}
