package dev.basil.writes;

import dev.basil.testing.Backend;
import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.TestInstance;

/** Serves the schemas of functions.sql whole. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class OnGarden {
    static final String RPC = "/rest/v1/rpc/";

    final String visitor = "visitor_" + UUID.randomUUID().toString().substring(0, 8);
    final String member = visitor.replace("visitor", "member");
    TestSite site;
    Client http;
    Client ann;

    @BeforeAll
    void start() {
        site = new TestSite(Backend.POSTGRES);
        site.sql(Fixtures.resource("functions.sql").replace("VISITOR", visitor).replace("MEMBER", member))
                .setting("rest", "{ schemas: [garden, shed], anon_role: " + visitor + " }");
        http = site.start().anonymous();
        ann = site.as("ann", member);
    }

    @AfterAll
    void close() {
        site.stop()
                .sql("DROP OWNED BY %1$s, %2$s; DROP ROLE %1$s, %2$s".formatted(visitor, member))
                .close();
    }

    /** The notes that were written since the last call. */
    List<String> takeVisits() {
        return site.column("DELETE FROM garden.visits RETURNING note");
    }
}
