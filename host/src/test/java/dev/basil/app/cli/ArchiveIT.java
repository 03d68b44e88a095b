package dev.basil.app.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Archives;
import dev.basil.testing.Client;
import dev.basil.testing.ManualPage;
import dev.basil.testing.Processes;
import dev.basil.util.text.Folders;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** The archive, unpacked away from the checkout, and the bundle that it builds. */
@Timeout(240)
class ArchiveIT {
    @TempDir
    private Path folder;

    @RegisterExtension
    private final Processes processes = Processes.asAUserWould();

    @Test
    void theArchiveServesANewSiteAndBundlesIt() throws Exception {
        String basil = folder.resolve(Archives.FOLDER + "/bin/basil").toString();
        Path site = folder.resolve("my site");
        Path bundle = folder.resolve("the bundle");
        processes.run(0, folder, "tar", "-xzf", Archives.portable().toString());
        assertThat(ManualPage.below(folder))
                .hasSizeGreaterThan(50)
                .flatMap(ManualPage::brokenLinks)
                .isEmpty();
        processes.run(0, folder, basil, "init", "my site");
        // Regular expressions are a language of their own in GraalJS, which packaging can lose.
        Files.writeString(site.resolve("sites/api/digits.js"), """
                import { api } from "basil";
                export const get = api.public((req) => req.query.text.match(/\\d+/g));
                """);
        Files.writeString(site.resolve("sites/api/digits.test.js"), "");
        Files.writeString(site.resolve(".env"), "PRIVATE=yes");
        serve(site, basil).get("/api/digits?text=a1b22").expect(200, "['1', '22']");
        processes.endAll();

        processes.run(0, site, basil, "build", bundle.toString());
        processes.run(0, site, basil, "build", bundle.toString());
        assertThat(List.of(".env", "data", "sites/api/digits.test.js"))
                .allSatisfy(name -> assertThat(bundle.resolve(name)).doesNotExist());
        assertThat(processes.run(1, bundle, "bin/basil", "build", ".")).contains("holds the site or Basil itself");
        Files.writeString(bundle.resolve("shop.db"), "rows");
        assertThat(processes.run(1, site, basil, "build", bundle.toString()))
                .contains("holds files that no build made");
        assertThat(bundle.resolve("shop.db")).hasContent("rows");

        Folders.delete(folder.resolve(Archives.FOLDER));
        Folders.delete(site);
        Client http = serve(bundle, "bin/basil");
        http.get("/api/digits?text=c333").expect(200, "['333']");
        http.get("/api/todos").expect(200, "[]");
        http.get("/docs/swagger-ui.css").expect(200);
    }

    private Client serve(Path directory, String basil) throws IOException, InterruptedException {
        return processes.start(directory, basil, "serve", "--port", "0").client();
    }
}
