package dev.basil.writes;

import dev.basil.testing.Backend;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.Test;

class PartitionsTest {
    @Test
    void aCreatedRowShowsWhatATriggerOfItsPartitionDid() {
        try (TestSite site = new TestSite(Backend.POSTGRES)) {
            site.sql("""
                    CREATE TABLE readings (id int PRIMARY KEY, checked boolean DEFAULT false) PARTITION BY RANGE (id);
                    CREATE TABLE early_readings PARTITION OF readings FOR VALUES FROM (0) TO (100);
                    CREATE FUNCTION check_reading() RETURNS trigger LANGUAGE plpgsql
                      AS 'BEGIN UPDATE readings SET checked = true WHERE id = NEW.id; RETURN NULL; END';
                    CREATE TRIGGER checking AFTER INSERT ON early_readings FOR EACH ROW EXECUTE FUNCTION check_reading();
                    """)
                    .module("readings.js", "export default api.resource(db.table('readings'), { access: 'public' });")
                    .start();
            site.anonymous().post("/api/readings", "{id: 1}").expect(201, "{id: 1, checked: true}");
        }
    }
}
