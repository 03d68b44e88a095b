package dev.basil.site;

import dev.basil.model.Model;
import dev.basil.route.Router;
import dev.basil.script.Scripts;
import java.util.List;

/** One version of a site. {@code warnings} are for its author. */
public record Site(Router router, Model model, Scripts scripts, List<Job> jobs, List<String> warnings)
        implements AutoCloseable {
    @Override
    public void close() {
        scripts.close();
    }
}
