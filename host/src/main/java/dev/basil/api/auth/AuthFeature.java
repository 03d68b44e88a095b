package dev.basil.api.auth;

import com.google.auto.service.AutoService;
import dev.basil.db.Session;
import dev.basil.platform.config.Section;
import dev.basil.runtime.feature.Feature;
import dev.basil.runtime.feature.ServerContext;
import dev.basil.web.route.Route;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** Serves sign-in under {@code /api/auth} and {@code /auth/v1}, and the link by which the first admin is made. */
public final class AuthFeature implements Feature {
    private final SignInService signIns;
    private final AdminSetup setup;

    @AutoService(Feature.Provider.class)
    public static final class Loader implements Provider {
        @Override
        public Optional<Function<ServerContext, Feature>> configure(Section root, Path home) {
            return Optional.of(AuthFeature::new);
        }
    }

    private AuthFeature(ServerContext server) {
        this.signIns = new SignInService(
                server.auth(),
                server.rateLimits(),
                new SessionCookie(server.cors()),
                server.tokens(),
                server.limiter());
        this.setup = new AdminSetup(signIns);
    }

    @Override
    public List<Route> routes() {
        return Stream.of(List.of(setup.route()), new AuthRoutes(signIns).routes(), new SupabaseRoutes(signIns).routes())
                .flatMap(List::stream)
                .toList();
    }

    /** The path of a new link by which the first admin can be made, unless there is one. */
    public Optional<String> offerSetup(Session session) {
        return setup.offer(session);
    }
}
