package dev.basil.runtime.feature;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.basil.testing.Backend;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class FeatureTest {
    @ParameterizedTest
    @EnumSource(Backend.class)
    void aFeatureBringsItsSettingsTablesRoutesAndSteps(Backend backend) {
        try (TestSite site = new TestSite(backend)) {
            site.setting("visits", "{ greeting: Hello }").start();
            site.anonymous().post("/visits", "{}").expect(401);
            site.as("ann").post("/visits", "{}").expect(200, "{greeting: 'Hello'}");
            site.stop().start();
            assertThat(site.column("SELECT event FROM _basil_visits")).containsExactly("start", "ann", "stop", "start");
        }
    }

    @Test
    void aFeatureThatIsOffHasNoRouteAndNoTable() {
        try (TestSite site = new TestSite(Backend.SQLITE)) {
            site.start().as("ann").post("/visits", "{}").expect(404);
            assertThat(site.column("SELECT name FROM sqlite_schema WHERE name LIKE '%visits%'"))
                    .isEmpty();
        }
    }

    @Test
    void aMisspeltKeyOfAFeatureIsRefused() {
        try (TestSite site = new TestSite(Backend.SQLITE)) {
            assertThatThrownBy(site.setting("visits", "{ greting: Hello }")::start)
                    .hasMessageContaining("visits.greting is an unknown key")
                    .hasMessageContaining("greeting");
        }
    }
}
