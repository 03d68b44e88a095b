package dev.basil.tables;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.platform.config.Mode;
import dev.basil.testing.Backend;
import dev.basil.testing.CapturedLog;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.Test;

class NullableDefaultTest {
    @Test
    void onlyDevWarnsOfADefaultThatAcceptsNullWithoutSayingSo() {
        try (TestSite site = new TestSite(Backend.SQLITE);
                CapturedLog log = new CapturedLog()) {
            site.module("items.js", """
                    export default api.resource(schema.table(schema.define("Item", {
                      id: schema.id(),
                      unsaid: schema.integer({ default: 1 }),
                      optional: schema.integer({ default: 1, required: false }),
                      needed: schema.integer({ default: 1, required: true }),
                    }), db, "items"));
                    """);
            site.start().stop().start(Mode.DEV);
            assertThat(log.events())
                    .filteredOn(event -> event.contains("accepts null"))
                    .containsExactly(
                            "WARN items.unsaid has a default but is not required, so it accepts null. Add required: true, or required: false if that is meant.");
        }
    }
}
