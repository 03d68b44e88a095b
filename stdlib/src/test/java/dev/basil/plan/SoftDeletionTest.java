package dev.basil.plan;

import static dev.basil.testing.Notation.delete;
import static dev.basil.testing.Notation.query;
import static dev.basil.testing.Notation.update;
import static dev.basil.testing.Notation.where;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.engine.read.Page;
import dev.basil.query.Mutation;
import dev.basil.testing.OnDocsDatabase;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class SoftDeletionTest extends OnDocsDatabase {
    @BeforeEach
    void deleteTheSecondDoc() {
        declare("{docs: {softDelete: true}}");
        write(ANN, delete("id=eq.2"));
    }

    @Test
    void aDeletedRowIsHiddenFromEveryCallerAndFromEmbeds() {
        expectIds(read(ANN, "docs", ""), 1, 3, 4);
        expectIds(read(SERVICE, "docs", ""), 1, 3, 4);
        expectRows(read(ANN, "teams", "select=docs(id)&id=eq.2"), "[{docs: [{id: 3}]}]");
    }

    @Test
    void aDeletedRowIsKeptWithTheTimeOfItsDeletion() {
        expectIds(readDocs("withDeleted", ""), 1, 2, 3, 4);
        expectRows(
                readDocs("onlyDeleted", "select=id,deleted_at"), "[{id: 2, deleted_at: '2030-01-02T03:04:05+00:00'}]");
    }

    @Test
    void aDeletedRowIsNeitherUpdatedNorDeletedAgain() {
        assertThat(write(ANN, update("id=eq.2", "{score: 0}"))).isZero();
        assertThat(write(ANN, delete("id=eq.2"))).isZero();
    }

    @Test
    void aRestoredRowIsSeenAgain() {
        assertThat(write(ANN, new Mutation.Restore(where("id=gt.0")))).isEqualTo(1);
        expectIds(read(ANN, "docs", ""), 1, 2, 3, 4);
    }

    @Test
    void aRowThatIsDeletedForGoodIsNotKept() {
        write(ANN, new Mutation.Delete(where("id=eq.1"), true));

        expectIds(readDocs("withDeleted", ""), 2, 3, 4);
    }

    @Test
    void thePolicyHoldsForDeletedRowsToo() {
        declare("{docs: {softDelete: true, policy: {read: ['not', " + OWNED + "]}}}");

        expectIds(readDocs("withDeleted", ""), 3);
    }

    private Page readDocs(String modifier, String query) {
        return reader(ANN).read(model.table("docs", modifier), query(query));
    }
}
