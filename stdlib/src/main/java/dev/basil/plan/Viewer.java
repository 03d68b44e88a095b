package dev.basil.plan;

import dev.basil.access.Caller;
import dev.basil.access.Standing;
import dev.basil.model.Callbacks;
import java.time.ZoneId;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * On whose behalf a plan is made, and the scripts that have a say in it.
 *
 * @param zone the time zone in which they want instants, if not UTC
 * @param searchPath the schemas of the request's own search path; empty for the connection's
 */
public record Viewer(
        Caller caller,
        Reach reach,
        Callbacks callbacks,
        Standing standing,
        @Nullable ZoneId zone,
        List<String> searchPath) {
    /** In UTC, on the connection's search path. */
    public static Viewer of(Caller caller, Reach reach, Callbacks callbacks, Standing standing) {
        return new Viewer(caller, reach, callbacks, standing, null, List.of());
    }

    /** Basil itself, or a command, to which no rule applies. */
    public static Viewer system(Callbacks callbacks) {
        return of(Caller.SYSTEM, Reach.SCRIPT, callbacks, Standing.NONE);
    }

    /** Which other tables a query may name. */
    public enum Reach {
        /** The site's own code chose the names: any table. */
        SCRIPT,
        /** A client chose them: only resources that it could reach directly. */
        CLIENT,
        /** A whole schema is served: its relations, with the database's grants deciding. */
        SCHEMA
    }

    public Viewer withReach(Reach other) {
        return new Viewer(caller, other, callbacks, standing, zone, searchPath);
    }

    public Viewer withZone(@Nullable ZoneId other) {
        return new Viewer(caller, reach, callbacks, standing, other, searchPath);
    }

    public Viewer withSearchPath(List<String> other) {
        return new Viewer(caller, reach, callbacks, standing, zone, other);
    }
}
