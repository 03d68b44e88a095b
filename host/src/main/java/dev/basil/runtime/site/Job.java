package dev.basil.runtime.site;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.util.text.Json;
import dev.basil.util.text.Options;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.ZoneId;
import java.util.Optional;

/**
 * A module under {@code jobs/} and its schedule.
 *
 * @param name the module's file name
 * @param key the key under which its function is registered
 */
public record Job(String name, String schedule, String key, Schedule times) {
    static Job read(JsonNode exports) {
        String name = exports.path("name").asText();
        Options options = Options.of(exports, name, "name", "key", "schedule", "timeZone");
        String schedule = options.text("schedule")
                .orElseThrow(() -> options.mistake("a job exports schedule, such as \"0 3 * * *\""));
        try {
            ZoneId zone = ZoneId.of(options.text("timeZone").orElse("UTC"));
            Job job = new Job(name, schedule, exports.path("key").asText(), new Schedule(schedule, zone));
            if (job.after(Instant.now()).isEmpty()) {
                throw options.mistake("the schedule " + Json.quote(schedule) + " never comes due");
            }
            return job;
        } catch (IllegalArgumentException e) {
            throw options.mistake("the schedule " + Json.quote(schedule) + " is not valid cron: " + e.getMessage());
        } catch (DateTimeException e) {
            throw options.mistake("timeZone must be a zone such as Europe/Paris");
        }
    }

    /** Returns the first scheduled time after the given instant, or empty if there is none. */
    public Optional<Instant> after(Instant instant) {
        return times.after(instant);
    }
}
