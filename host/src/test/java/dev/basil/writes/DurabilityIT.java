package dev.basil.writes;

import static dev.basil.writes.Fixtures.atOnce;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.testing.Answer;
import dev.basil.testing.Backend;
import dev.basil.testing.Client;
import dev.basil.testing.Processes;
import dev.basil.testing.TestSite;
import java.io.IOException;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The packaged server, killed without warning while clients write. */
@Timeout(180)
class DurabilityIT {
    private static final int WRITERS = 3;
    private static final int WRITES_BEFORE_THE_KILL = 30;

    @RegisterExtension
    private final Processes processes = Processes.withoutTheCompiler();

    @ParameterizedTest
    @EnumSource(Backend.class)
    void everyAcknowledgedWriteSurvivesAndNoneIsLeftHalfDone(Backend backend) throws Exception {
        try (TestSite site = new TestSite(backend)) {
            site.sql("""
                    CREATE TABLE orders (id integer PRIMARY KEY);
                    CREATE TABLE lines (id integer PRIMARY KEY, order_id integer REFERENCES orders (id))""");
            for (String table : List.of("orders", "lines")) {
                site.module(
                        table + ".js",
                        "export default api.resource(db.table('%s'), { access: 'public' });".formatted(table));
            }
            List<Integer> acknowledged = writeUntilKilled(site);

            Client http = site.start().anonymous();
            JsonNode orders =
                    http.get("/rest/v1/orders?select=id,lines(id)").expect(200).json();
            assertThat(orders.valueStream().map(order -> order.path("id").intValue()))
                    .containsAll(acknowledged);
            assertThat(orders).allMatch(order -> order.path("lines").size() == 2, "has both its lines");
            acknowledged.forEach(id -> order(http, id).expect(201).expectHeader("Idempotent-Replayed", "true"));
        }
    }

    private List<Integer> writeUntilKilled(TestSite site) throws IOException, InterruptedException {
        Processes.Started server = processes.start(site.home(), Processes.LAUNCHER, "serve");
        Client http = server.client();
        Queue<Integer> acknowledged = new ConcurrentLinkedQueue<>();
        atOnce(WRITERS, writer -> {
            for (int id = writer; ; id += WRITERS) {
                try {
                    order(http, id).expect(201);
                } catch (IllegalStateException disconnected) {
                    return null;
                }
                acknowledged.add(id);
                if (acknowledged.size() >= WRITES_BEFORE_THE_KILL) {
                    server.process().destroyForcibly();
                }
            }
        });
        assertThat(acknowledged).hasSizeGreaterThanOrEqualTo(WRITES_BEFORE_THE_KILL);
        server.process().waitFor();
        return List.copyOf(acknowledged);
    }

    private static Answer order(Client http, int id) {
        return http.header("Idempotency-Key", "order " + id)
                .post("/api/orders", "{id: %d, lines: [{id: %d}, {id: %d}]}".formatted(id, 2 * id, 2 * id + 1));
    }
}
