"""Folders that a cloud service syncs are told from those that none does."""

from pathlib import Path

import pytest

from promotool.files import synced_folders


@pytest.mark.parametrize(
    ("folder", "service"),
    [
        ("C:/Users/a/OneDrive/Documents", "OneDrive"),
        ("C:/Users/b/onedrive - Acme BV/Documenten", "OneDrive"),
        ("/home/a/Cloud/Plans", "OneDrive"),
        ("/home/a/Acme/Planning - Documents", "SharePoint"),
        (r"\\acme.sharepoint.com@SSL\sites\planning", "SharePoint"),
        ("C:/Users/a/Dropbox (Acme)/Plans", "Dropbox"),
        ("G:/My Drive", "Google Drive"),
        ("C:/Users/a/iCloudDrive", "iCloud"),
        ("/home/a/Cloudy", None),
        ("/home/a/Documents/Dropbox leaflets", None),
        (r"\\server\planning", None),
    ],
)
def test_a_service_is_known_by_its_variable_or_its_folders_name(monkeypatch, folder, service):
    monkeypatch.setenv("OneDriveConsumer", "/home/a/Cloud")
    monkeypatch.setenv("OneDriveCommercial", "/home/a/OneDrive - Acme")
    assert synced_folders.service(Path(folder)) == service


def test_a_command_says_what_is_safe_and_goes_on(cli, flat_file, monkeypatch):
    assert cli("exports", flat_file).stderr == ""
    monkeypatch.setenv("OneDrive", str(flat_file.parent))
    assert "safe only while it is used on one PC" in cli("exports", flat_file).stderr
