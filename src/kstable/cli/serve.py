import click


@click.command("serve")
@click.option("--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="By default, any free one.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def command(port: int, no_browser: bool) -> None:
    """Do the whole job on a private page in your browser.

    The page is served to this computer alone, and your files do not leave it. Your work is saved
    as you go, in your own data folder. Ctrl-C ends it.
    """
    import subprocess
    import sys

    from kstable.cli.console import note
    from kstable.web.server import serve

    # While the user reads the first screen. It ends at once if the set-up has done that.
    compiling = [sys.executable, "-P", "-m", "kstable.cli.precompile", "--aside"]
    with subprocess.Popen(compiling, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as compiler:
        try:
            serve(port, opens_browser=not no_browser, say=note)
        finally:
            compiler.terminate()
