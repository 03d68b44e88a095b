package dev.basil.writes;

import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.BeforeEach;

/** Serves options.js. Every test starts with the same rows. */
abstract class OnBoards extends OnBothDatabases {
    @Override
    protected void prepare(TestSite site) {
        site.setting("rest", "{ allow_rollback: true }").file("sites/api/_tables.js", Fixtures.resource("options.js"));
        for (String table : List.of("Boards", "Cards", "Checks", "Stays", "Notes")) {
            Fixtures.serve(site, table.toLowerCase(Locale.ROOT), table, "access: 'public'");
        }
        Fixtures.serveScripts(site, "Boards, Cards, Notes, Stays");
    }

    @BeforeEach
    void fill() {
        site.sql("""
                DELETE FROM checks; DELETE FROM cards; DELETE FROM pins; DELETE FROM mentions; DELETE FROM stays; DELETE FROM notes;
                DELETE FROM boards; DELETE FROM events; DELETE FROM _basil_audit;
                INSERT INTO boards (id) VALUES (1), (2);
                INSERT INTO cards (id, board_id, points) VALUES (1, 1, 10), (2, 1, 20);
                INSERT INTO checks (id, card_id) VALUES (1, 1);
                INSERT INTO pins (id, board_id) VALUES (1, 2);
                INSERT INTO mentions (id, board_id) VALUES (1, 2)""");
    }
}
