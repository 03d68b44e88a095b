package dev.basil.platform.config;

import static java.util.stream.Collectors.toMap;

import dev.basil.model.access.Quota;
import dev.basil.util.text.Quantities;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The site's rate limit.
 *
 * @param standard null when requests are not limited
 * @param byRole what stands in its place for some roles; empty for no limit
 * @param shared whether the counts are kept in the database, for all nodes together
 */
public record RateLimits(@Nullable Quota standard, Map<String, Optional<Quota>> byRole, boolean shared) {
    public static RateLimits read(Section root, boolean canShare) {
        if (root.isOff("rate_limit")) {
            return new RateLimits(null, Map.of(), false);
        }
        Section limits = root.section("rate_limit");
        Quota standard = readQuota(limits, Quota.DEFAULT);
        Section roles = limits.section("roles");
        boolean shared = limits.flag("shared", false);
        if (shared && !canShare) {
            throw limits.mistake("shared", "needs PostgreSQL");
        }
        return new RateLimits(
                standard,
                roles.keys().stream()
                        .collect(toMap(
                                role -> role,
                                role -> roles.isOff(role)
                                        ? Optional.empty()
                                        : Optional.of(readQuota(roles.section(role), standard)))),
                shared);
    }

    static Quota readQuota(Section quota, Quota standard) {
        return new Quota(
                quota.count("requests", standard.requests()),
                quota.duration("window", Quantities.describe(standard.window())));
    }

    /** A route's limit for a caller. One that a module has chosen for itself holds for every role. */
    @SuppressWarnings("ReferenceEquality")
    public @Nullable Quota of(@Nullable Quota route, String role) {
        return route == standard
                ? byRole.getOrDefault(role, Optional.ofNullable(route)).orElse(null)
                : route;
    }
}
