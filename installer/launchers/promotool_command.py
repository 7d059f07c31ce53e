"""The body of promotool.exe."""

from importlib.metadata import distribution

if __name__ == "__main__":
    main = distribution("promotool").entry_points["promotool"].load()
    # Click would take the brackets in "Plan [2].promo" for a pattern, and open "Plan 2.promo".
    main(prog_name="promotool", windows_expand_args=False)
