"""The start of the xl-reserve command."""


def start() -> None:
    """Loading takes a moment, and Ctrl-C within it must end as quietly as it does later."""
    try:
        from xl_reserve_udfs.cli import main
    except KeyboardInterrupt:
        raise SystemExit("Aborted!") from None
    main(prog_name="xl-reserve")


if __name__ == "__main__":
    start()
