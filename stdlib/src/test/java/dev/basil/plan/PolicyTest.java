package dev.basil.plan;

import static dev.basil.testing.Notation.delete;
import static dev.basil.testing.Notation.insert;
import static dev.basil.testing.Notation.update;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.model.access.Caller;
import dev.basil.testing.OnDocsDatabase;
import org.junit.jupiter.api.Test;

class PolicyTest extends OnDocsDatabase {
    private static final String IN_TEAM = """
            ['exists', 'members', ['and', [['eq', 'team_id', ['outer', 'team_id'], {}], ['eq', 'who', ['claim', 'sub'], {}]]]]""";

    @Test
    void aCallerReadsOnlyTheRowsThatThePolicyAllows() {
        policy("read: " + OWNED);

        expectIds(read(ANN, "docs", ""), 1, 2);
        expectIds(read(BOB, "docs", ""), 3);
        expectIds(read(Caller.ANONYMOUS, "docs", ""));
    }

    @Test
    void noFilterWidensThePolicy() {
        policy("read: " + OWNED);

        expectIds(read(BOB, "docs", "or=(owner.eq.ann,owner.is.null,id.gt.0)"), 3);
    }

    @Test
    void thePolicyHoldsInEmbedsInnerJoinsAndAggregates() {
        policy("read: " + OWNED);

        expectRows(read(BOB, "teams", "select=id,docs(id)"), "[{id: 1, docs: []}, {id: 2, docs: [{id: 3}]}]");
        expectIds(read(BOB, "teams", "select=id,docs!inner()&docs.owner=eq.ann"));
        expectRows(read(ANN, "docs", "select=count(),score.max()"), "[{count: 2, max: 20}]");
    }

    @Test
    void aNegatedComparisonWithNullOrAMissingClaimAllowsNothing() {
        policy("read: ['not', " + OWNED + "]");

        expectIds(read(ANN, "docs", ""), 3);
        expectIds(read(Caller.ANONYMOUS, "docs", ""));
    }

    @Test
    void aNegatedLookupAllowsNothingToACallerWhoLacksItsClaim() {
        policy("read: ['not', " + IN_TEAM + "]");

        expectIds(read(BOB, "docs", ""), 1, 4);
        expectIds(read(Caller.ANONYMOUS, "docs", ""));
    }

    @Test
    void aPolicyLooksIntoATableThatTheCallerCannotRead() {
        declare("{docs: {policy: {read: " + IN_TEAM + "}}, members: {policy: {}}}");

        expectIds(read(BOB, "docs", ""), 2, 3);
        expectFailure(() -> read(BOB, "members", ""), 403, "The rules of members do not let you read its rows");
    }

    @Test
    void anAdminPassesUnlessThePolicySaysOtherwiseAndTheServiceRoleAlwaysDoes() {
        policy("read: " + OWNED);
        expectIds(read(ADMIN, "docs", ""), 1, 2, 3, 4);

        policy("adminBypass: false, read: " + OWNED);
        expectIds(read(ADMIN, "docs", ""));
        expectIds(read(SERVICE, "docs", ""), 1, 2, 3, 4);
    }

    @Test
    void anActionWithoutARuleIsRefused() {
        policy("read: true");

        expectFailure(() -> write(ANN, insert("{id: 5}")), 403, "The rules of docs do not let you create its rows");
        expectFailure(() -> write(ANN, delete("id=eq.1")), 403, "The rules of docs do not let you delete its rows");
    }

    @Test
    void aRowThatCannotBeReadCannotBeChanged() {
        policy("update: true, delete: true, read: " + OWNED);

        assertThat(write(BOB, update("id=gt.0", "{score: 0}"))).isEqualTo(1);
        assertThat(write(ANN, delete("id=gt.1"))).isEqualTo(1);
        expectRows(
                read(SERVICE, "docs", "select=id,score"),
                "[{id: 1, score: 10}, {id: 3, score: 0}, {id: 4, score: null}]");
    }

    @Test
    void aWriteThatLeavesAnyRowOutsideThePolicyIsUndoneWhole() {
        policy("read: true, create: " + OWNED + ", update: " + OWNED);

        expectFailure(
                () -> write(ANN, insert("[{id: 5, owner: 'ann'}, {id: 6, owner: 'bob'}]")),
                403,
                "The rules of docs do not let you create the row at [1]");
        expectFailure(
                () -> write(BOB, update("id=eq.3", "{owner: 'ann'}")),
                403,
                "The rules of docs do not let you update this row");
        expectIds(read(ANN, "docs", "owner=eq.ann"), 1, 2);
    }

    @Test
    void aPresetValueIsPutInANewRow() {
        policy("read: true, create: true, set: {owner: ['claim', 'sub']}");

        write(BOB, insert("{id: 5}"));
        expectRows(read(BOB, "docs", "select=owner&id=eq.5"), "[{owner: 'bob'}]");
    }

    private void policy(String rules) {
        declare("{docs: {policy: {" + rules + "}}}");
    }
}
