from django.urls import include, path

from simulator.views.desk import access, calls, customers, figures, files, home, inbox, quotes

desk = [
    path("", home.home, name="home"),
    path("login/", access.log_in, name="login"),
    path("logout/", access.log_out, name="logout"),
    path("search/", home.search, name="search"),
    path("savings/", home.check_savings, name="check-savings"),
    path("inbox/", inbox.listing, name="inbox"),
    path("inbox/applications.csv", inbox.export, {"suffix": "csv"}, name="applications-csv"),
    path("inbox/applications.xlsx", inbox.export, {"suffix": "xlsx"}, name="applications-xlsx"),
    path("inbox/<int:pk>/", inbox.show, name="lead"),
    path("inbox/<int:pk>/act/", inbox.act, name="act-on-lead"),
    path("inbox/<int:pk>/data.json", inbox.personal_data, name="lead-data"),
    path("inbox/<int:pk>/erase/", inbox.erase, name="erase-lead"),
    path("figures/", figures.figures, name="figures"),
    path("calls/all/", figures.all_calls, name="all-calls"),
    path("calls/", calls.start, name="start-call"),
    path("calls/<int:pk>/", calls.show, name="call"),
    path("calls/<int:pk>/save/", calls.save, name="save-call"),
    path("calls/<int:pk>/locate/", calls.locate, name="locate"),
    path("calls/<int:pk>/upload/", calls.upload, name="upload"),
    path("calls/<int:pk>/contracts/", calls.contracts, name="contracts"),
    path("calls/<int:pk>/customer/", calls.attach, name="attach"),
    path("calls/<int:pk>/quote/", calls.quote, name="save-quote"),
    path("calls/<int:pk>/deliver/", calls.deliver, name="deliver-in-call"),
    path("calls/<int:pk>/discard/", calls.discard, name="discard-call"),
    path("calls/<int:pk>/end/", calls.end, name="end-call"),
    path("calls/<int:pk>/follow-up/", calls.follow_up, name="follow-up"),
    path("customers/new/", customers.add, name="add-customer"),
    path("customers/import/", files.import_customers, name="import"),
    path("customers/export.csv", files.as_csv, name="export-csv"),
    path("customers/export.xlsx", files.as_xlsx, name="export-xlsx"),
    path("customers/<int:pk>/", customers.show, name="customer"),
    path("customers/<int:pk>/edit/", customers.edit, name="edit-customer"),
    path("customers/<int:pk>/call-back/", customers.close_call_back, name="close-call-back"),
    path("customers/<int:pk>/data.json", customers.personal_data, name="personal-data"),
    path("customers/<int:pk>/erase/", customers.erase, name="erase"),
    path("quotes/<int:pk>/", quotes.show, name="quote"),
    path("quotes/<int:pk>/today/", quotes.at_todays_prices, name="rerun"),
    path("quotes/<int:pk>/deliver/", quotes.deliver, name="deliver"),
]

urlpatterns = [
    path("desk/", include((desk, "desk"))),
    path("quote/<slug:key>/", quotes.shared, name="shared-quote"),
]
