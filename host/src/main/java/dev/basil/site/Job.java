package dev.basil.site;

import com.cronutils.model.CronType;
import com.cronutils.model.definition.CronDefinitionBuilder;
import com.cronutils.model.time.ExecutionTime;
import com.cronutils.parser.CronParser;
import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.text.Json;
import dev.basil.text.Options;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.Map;
import java.util.Optional;

/** A module under {@code jobs/}, and when it is to run. {@code name} is its file, and {@code key} that of its function. */
public record Job(String name, String schedule, String key, ExecutionTime times, ZoneId zone) {
    private static final Map<String, String> NICKNAMES = Map.of(
            "@hourly",
            "0 * * * *",
            "@daily",
            "0 0 * * *",
            "@weekly",
            "0 0 * * 0",
            "@monthly",
            "0 0 1 * *",
            "@yearly",
            "0 0 1 1 *");

    static Job read(JsonNode exports) {
        String name = exports.path("name").asText();
        Options options = Options.of(exports, name, "name", "key", "schedule", "timeZone");
        String schedule = options.text("schedule")
                .orElseThrow(() -> options.mistake("a job exports schedule, such as \"0 3 * * *\""));
        String fields = NICKNAMES.getOrDefault(schedule, schedule).strip();
        try {
            CronType type = fields.split("\\s+", -1).length == 6 ? CronType.SPRING53 : CronType.UNIX;
            Job job = new Job(
                    name,
                    schedule,
                    exports.path("key").asText(),
                    ExecutionTime.forCron(new CronParser(CronDefinitionBuilder.instanceDefinitionFor(type))
                            .parse(fields)
                            .validate()),
                    ZoneId.of(options.text("timeZone").orElse("UTC")));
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

    /** The first tick that is later than this. */
    public Optional<Instant> after(Instant instant) {
        return times.nextExecution(
                        Instant.ofEpochSecond(instant.getEpochSecond()).atZone(zone))
                .map(ZonedDateTime::toInstant);
    }
}
