package dev.basil.plan;

import dev.basil.model.RequestCallbacks;
import dev.basil.model.access.Caller;
import dev.basil.model.access.RuntimePermissions;
import dev.basil.util.text.Json;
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
        AccessMode accessMode,
        RequestCallbacks callbacks,
        RuntimePermissions permissions,
        @Nullable ZoneId zone,
        List<String> searchPath) {
    /** In UTC, on the connection's search path. */
    public static Viewer of(
            Caller caller, AccessMode accessMode, RequestCallbacks callbacks, RuntimePermissions permissions) {
        return new Viewer(caller, accessMode, callbacks, permissions, null, List.of());
    }

    /** The service role, for work that has no caller: a load, a job or a command. {@code LayeringTest} lists who may take it. */
    public static Viewer serviceRole(RequestCallbacks callbacks) {
        return of(
                new Caller(null, null, Caller.SERVICE, Json.object()),
                AccessMode.SCRIPT,
                callbacks,
                RuntimePermissions.NONE);
    }

    /** Which other tables a query may name. */
    public enum AccessMode {
        /** The site's own code chose the names: any table. */
        SCRIPT,
        /** A client chose them: only resources that it could reach directly. */
        CLIENT,
        /** A whole schema is served: its relations, with the database's grants deciding. */
        SCHEMA
    }

    public Viewer withAccessMode(AccessMode other) {
        return new Viewer(caller, other, callbacks, permissions, zone, searchPath);
    }

    public Viewer withPermissions(RuntimePermissions other) {
        return new Viewer(caller, accessMode, callbacks, other, zone, searchPath);
    }

    public Viewer withZone(@Nullable ZoneId other) {
        return new Viewer(caller, accessMode, callbacks, permissions, other, searchPath);
    }

    public Viewer withSearchPath(List<String> other) {
        return new Viewer(caller, accessMode, callbacks, permissions, zone, other);
    }
}
