package dev.basil.api.auth;

import dev.basil.db.Session;
import dev.basil.identity.account.Accounts;
import dev.basil.model.access.Caller;
import dev.basil.platform.config.AuthSettings;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Creates an admin from {@code ADMIN_EMAIL} and {@code ADMIN_PASSWORD} if the site has none. */
public final class FirstAdmin {
    private static final Logger LOG = LoggerFactory.getLogger(FirstAdmin.class);

    private FirstAdmin() {}

    /**
     * Creates the admin if needed. An existing account with the same email address is not promoted, because anybody
     * could have registered it.
     */
    public static void ensure(AuthSettings.@Nullable Credentials credentials, Session session) {
        Accounts accounts = new Accounts(session);
        if (credentials == null || accounts.hasAdmin()) {
            return;
        }
        try {
            LOG.info(
                    "Made the admin {}",
                    accounts.create(credentials.email(), credentials.password(), Caller.ADMIN)
                            .email());
        } catch (Failure failure) {
            if (failure.status() != 409) {
                throw ErrorCode.SITE.failure(
                        "Cannot make an admin from ADMIN_EMAIL and ADMIN_PASSWORD: " + failure.message());
            }
            if (!accounts.hasAdmin()) {
                LOG.warn(
                        "ADMIN_EMAIL has an account that is no admin. Run `basil users set-role` if it should be one.");
            }
        }
    }
}
