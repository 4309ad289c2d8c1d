"""What the tests of capture share."""

from harness import BUILD_DIR, program, vktrail

# Finds the layer without the launcher, as an installation does.
INSTALLED = {"XDG_DATA_DIRS": BUILD_DIR / "share"}


def subject(*words):
    return [program("subject"), *words]


def info(trace):
    return vktrail("info", trace, "--json").json


def calls(trace, name=None):
    return [call for call in vktrail("dump", trace).json_lines if name in (None, call["name"])]


def names_in(trace):
    """The debug names that the program gave, which tell the test programs' traces apart."""
    return {call["args"]["pNameInfo"]["pObjectName"]
            for call in calls(trace, "vkSetDebugUtilsObjectNameEXT")}


def files_in(folder):
    return {path.name for path in folder.iterdir()}


def messages(output):
    """The lines of vktrail and its layer, other than the summary of each trace."""
    return [line for line in output.stderr.splitlines()
            if line.startswith("vktrail: ") and not line.startswith("vktrail: wrote ")]
