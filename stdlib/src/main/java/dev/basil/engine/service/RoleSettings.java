package dev.basil.engine.service;

import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * When requests run as the database role that their token names, and what goes with that.
 *
 * @param forResources whether resources do; a schema that is served whole always does
 * @param anonymousRole the role of a request whose token names none
 * @param preRequest the function to call before each request to a whole schema
 * @param extraSearchPath the schemas that follow a whole schema on its search path
 * @param statementTime the statement timeout of a connection whose role and function set none
 */
public record RoleSettings(
        boolean forResources,
        @Nullable String anonymousRole,
        @Nullable String preRequest,
        List<String> extraSearchPath,
        Duration statementTime) {}
