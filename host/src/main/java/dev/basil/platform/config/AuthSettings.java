package dev.basil.platform.config;

import static java.util.Objects.requireNonNullElse;

import dev.basil.identity.account.Tokens;
import dev.basil.model.access.Quota;
import java.net.URI;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The settings of accounts and tokens.
 *
 * @param tokens its secret is empty when the file gives none
 * @param signInLimit the limit on logins, and apart from it on registrations; null for none
 * @param firstAdmin the account to make if there is no admin
 */
public record AuthSettings(
        Tokens.Settings tokens,
        boolean registrationOpen,
        @Nullable Quota signInLimit,
        @Nullable Credentials firstAdmin) {
    private static final int TIGHTER = 6;
    private static final int FEWEST_SIGN_INS = 5;

    public record Credentials(String email, String password) {}

    public static AuthSettings read(Section auth, Variables variables, @Nullable Quota general) {
        Tokens.Settings tokens = new Tokens.Settings(
                auth.text("secret", variables.find("JWT_SECRET").orElse("")),
                auth.duration("access_ttl", "1h"),
                auth.duration("refresh_ttl", "30d"),
                auth.text("issuer").orElse(null),
                auth.text("audience").orElse(null),
                auth.parsed("jwks_url", AuthSettings::webAddress, "an http or https URL")
                        .orElse(null));
        Quota standard = general == null
                ? null
                : new Quota(
                        Math.max(general.requests() / TIGHTER, Math.min(general.requests(), FEWEST_SIGN_INS)),
                        general.window());
        Quota limit = auth.isOff("rate_limit")
                ? null
                : auth.has("rate_limit")
                        ? RateLimits.readQuota(auth.section("rate_limit"), requireNonNullElse(standard, Quota.DEFAULT))
                        : standard;
        Optional<String> email = variables.find("ADMIN_EMAIL").filter(text -> !text.isEmpty());
        return new AuthSettings(
                tokens,
                auth.choice("registration", "closed", "open").equals("open"),
                limit,
                email.map(address -> new Credentials(
                                address, variables.find("ADMIN_PASSWORD").orElse("")))
                        .orElse(null));
    }

    private static Optional<URI> webAddress(String text) {
        try {
            return Optional.of(URI.create(text))
                    .filter(uri -> text.matches("https?://.+") && uri.getAuthority() != null);
        } catch (IllegalArgumentException malformed) {
            return Optional.empty();
        }
    }
}
