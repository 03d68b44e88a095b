package dev.basil.runtime.site;

import dev.basil.model.Model;
import dev.basil.runtime.script.ScriptPool;
import dev.basil.web.route.Router;
import java.util.List;

/** One loaded version of a site. The {@code warnings} are meant for the site's author. */
public record Site(Router router, Model model, ScriptPool scripts, List<Job> jobs, List<String> warnings)
        implements AutoCloseable {
    @Override
    public void close() {
        scripts.close();
    }
}
